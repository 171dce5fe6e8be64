"""The report's figures. Each topic's module describes charts, and `drawing` renders them."""
