"""One contract for following an orbit, and the back ends that keep it."""
