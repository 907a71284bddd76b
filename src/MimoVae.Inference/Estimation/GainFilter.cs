namespace MimoVae.Inference;

/// <summary>Turns snapshots into gains: ĥ = (A·W)ᴴ·y + c. It reads the caller's samples in place, interleaved as they are.</summary>
internal sealed unsafe class GainFilter<T>(int elements, int mostUsers)
    where T : unmanaged, ILanes<T>
{
    /// <summary>The number of floats of each element that are filtered at a time.</summary>
    private const int Block = 256;

    private readonly ComplexRows _filters = new(mostUsers, elements);
    private readonly FloatRows _products = new(2 * mostUsers, Block), _short = new(elements, FloatRows.Alignment);

    /// <summary>W.</summary>
    public SmallMatrix Weights { get; } = new(mostUsers, mostUsers);

    /// <summary>c, at the scale of the covariance.</summary>
    public SmallMatrix Offset { get; } = new(mostUsers, 1);

    /// <summary>The gains' posterior covariance, at the scale of the covariance.</summary>
    public SmallMatrix Covariance { get; } = new(mostUsers, mostUsers);

    public void SetClosedForm(Posterior posterior, int users)
    {
        Weights.SetScaled(1, posterior.Filter, users);
        Covariance.SetScaled(posterior.NoiseVariance, posterior.Filter, users);
        for (int k = 0; k < users; k++)
        {
            Offset[k, 0] = posterior.HasMean ? posterior.Offset[k, 0] : 0;
        }
    }

    /// <summary>Writes interleaved gains, user by user.</summary>
    public void Apply(in ComplexRows steering, int users, CaptureCovariance<T> capture, float* samples, float* gains)
    {
        _filters.Clear(users);
        ComplexKernels<T>.AddCombinations(steering, users, Weights, 1, _filters, users);
        int length = 2 * capture.Snapshots, stride = length;
        if (length < FloatRows.Alignment)
        {
            for (int n = 0; n < elements; n++)
            {
                new ReadOnlySpan<float>(samples + (n * length), length).CopyTo(_short.Span(n));
            }

            samples = _short.Data;
            stride = _short.Stride;
        }

        for (int done = 0; done < length;)
        {
            // The last vector overlaps the one before it, so that nothing is read past the samples' end.
            int first = Math.Max(0, Math.Min(done, length - FloatRows.Alignment));
            int columns = Math.Clamp((length - first) & -FloatRows.Alignment, FloatRows.Alignment, Block);
            ProductKernel<T>.Multiply(new()
            {
                Left = _filters.Data,
                LeftRowStride = _filters.Columns,
                LeftDepthStride = 1,
                Right = samples + first,
                RightStride = stride,
                Result = _products.Data,
                ResultStride = _products.Stride,
                Rows = 2 * users,
                Depth = elements,
                Columns = columns,
            });
            done = Math.Min(length, first + columns);
            for (int k = 0; k < users; k++)
            {
                Combine(k, capture.Scale, done - first, gains + (k * length) + first);
            }
        }
    }

    private void Combine(int user, double scale, int count, float* gains)
    {
        float real = (float)(Offset[user, 0].Real / scale), imaginary = (float)(Offset[user, 0].Imaginary / scale);
        float* byReal = _products[2 * user], byImaginary = _products[(2 * user) + 1];
        for (int i = 0; i < count; i += 2)
        {
            gains[i] = byReal[i] + byImaginary[i + 1] + real;
            gains[i + 1] = byReal[i + 1] - byImaginary[i] + imaginary;
        }
    }
}
