namespace MimoVae.Inference;

/// <summary>
/// A SIMD vector of complex doubles, each real part beside its imaginary part. <see cref="RowKernels{T}"/> is written
/// against this.
/// </summary>
internal unsafe interface IComplexLanes<T>
    where T : unmanaged, IComplexLanes<T>
{
    /// <summary>The number of doubles, which is twice that of complex numbers.</summary>
    static abstract int Count { get; }

    static abstract T operator *(T left, double right);

    static abstract T Load(double* source);

    /// <summary>factor · value + addend, fused where the processor can.</summary>
    static abstract T MultiplyAdd(double factor, T value, T addend);

    /// <summary>j · value.</summary>
    static abstract T TimesJ(T value);

    /// <summary>
    /// The value with the complex number that starts at one of its doubles set to a real number. An index beyond it
    /// changes nothing.
    /// </summary>
    static abstract T WithEntry(T value, int index, double real);

    void Store(double* destination);
}
