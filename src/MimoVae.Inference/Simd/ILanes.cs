namespace MimoVae.Inference;

/// <summary>A SIMD vector of floats. Each kernel is written once against this and compiled for every width.</summary>
internal unsafe interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T operator +(T left, T right);

    static abstract T operator -(T left, T right);

    static abstract T operator *(T left, T right);

    static abstract T operator /(T left, T right);

    static abstract T All(float value);

    static abstract T Load(float* source);

    /// <summary>left · right + addend, fused where the processor can.</summary>
    static abstract T MultiplyAdd(T left, T right, T addend);

    static abstract T Max(T left, T right);

    static abstract T Abs(T value);

    /// <summary>The lanes in the opposite order.</summary>
    static abstract T Reverse(T value);

    static abstract T Round(T value);

    static abstract T Sqrt(T value);

    static abstract T Log(T value);

    /// <summary>2ⁿ, for whole numbers n from −126 to 127.</summary>
    static abstract T PowerOfTwo(T exponent);

    /// <summary>Lanes 0 and 1 change places, and so do 2 and 3, and so on.</summary>
    static abstract T SwapPairs(T value);

    static abstract float Sum(T value);

    /// <summary>Stores the sums of eight vectors as doubles. It takes little longer than two sums.</summary>
    static abstract void StoreSums(T a, T b, T c, T d, T e, T f, T g, T h, double* destination);

    static abstract float Largest(T value);

    void Store(float* destination);
}
