"""A bed from cross-sections: their files, the ground between them, and the water on it."""
