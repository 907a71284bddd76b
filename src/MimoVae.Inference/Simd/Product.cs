namespace MimoVae.Inference;

/// <summary>
/// A real matrix product, Result = Left·Right, with an optional finish. It is the covariance, every projection, and with
/// taps every convolution: Result[r, c] = Σ_tap Σ_d Left[r, tap·Depth + d] · Right[d, c + Taps[tap]].
/// </summary>
internal unsafe struct Product
{
    public float* Left;
    public nint LeftRowStride, LeftDepthStride;
    public float* Right;
    public nint RightStride;
    public float* Result;
    public nint ResultStride;
    public int Rows, Depth;

    /// <summary>A multiple of <see cref="FloatRows.Alignment"/>.</summary>
    public int Columns;

    /// <summary>Column offsets into Right; null for a plain product.</summary>
    public int* Taps;
    public int TapCount;

    /// <summary>One value per row to add, or null.</summary>
    public float* Bias;

    /// <summary>A matrix laid out like the result to add, or null. It may be the result.</summary>
    public float* Addend;

    /// <summary>If not null, the result goes through a ReLU and is multiplied by this row of zeros and ones.</summary>
    public float* ReluMask;
}
