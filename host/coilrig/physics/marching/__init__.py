"""The marching method: local properties, films and pressure, cell by cell along the tube."""
