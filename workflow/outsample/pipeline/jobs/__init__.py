"""One module per rule. Each reads its inputs, calls one function of the library, and writes."""
