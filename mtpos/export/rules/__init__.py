"""Learns constraint-grammar rules that give stock what a .prob file cannot hold."""
