"""The figures. Each topic's module describes charts, and `plotting` puts them on Axes."""
