"""The balance of any exchanger: any fluid, surface and meter, and with a reading or two short.

The services one folder up know only water in a double pipe, and so need less time and memory.
A board is given this folder only if its rig may need it. `coilrig.bundle.general` makes its tables.
"""
