"""Random streams, vector maths and the kernel. Arrays in, arrays out."""
