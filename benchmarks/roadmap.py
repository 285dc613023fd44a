"""How long `railsite roadmap` takes after a solve, as a whole command.

    python benchmarks/roadmap.py
"""
