// Zeroing the stack costs a few percent of an estimate. Every stackalloc here is written before it is read.
[module: System.Runtime.CompilerServices.SkipLocalsInit]
