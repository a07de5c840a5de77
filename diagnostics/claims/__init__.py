"""Case files: reading, schema and expectations."""
