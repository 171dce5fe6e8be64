"""The firmware in a form that leaves a networked board room for its radio.

Stock MicroPython keeps all code in the heap, where a module costs some 400 bytes before its
first line, and each distinct name about 20. So modules that always load together are joined,
constants are written in place, what nothing uses is left out, and names that no traceback shows
are shortened. It is plain Python in and out, and does the same.
"""
