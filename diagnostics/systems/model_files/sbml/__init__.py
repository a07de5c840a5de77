"""SBML, through libsbml."""
