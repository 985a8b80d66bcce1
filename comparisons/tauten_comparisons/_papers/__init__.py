"""The papers' experiments that do not depend on the machine, rerun on generated instances."""
