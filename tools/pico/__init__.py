"""An emulated Raspberry Pi Pico (rp2040py) for the board tests and the benchmarks."""
