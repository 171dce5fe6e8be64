"""A plant with the physics that a lumped analysis leaves out, integrated along the tube."""
