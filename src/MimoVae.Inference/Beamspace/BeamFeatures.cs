namespace MimoVae.Inference;

/// <summary>
/// The AoA network's input: scale-free features of each cell's <see cref="BeamCovariance"/>, all of about unit size. With
/// p = aᴴRa, q = bᴴRb and c = bᴴRa, relative to the capture's mean power, the rows are:
/// <list type="bullet">
/// <item>2·√(p/N) and ½·log p;</item>
/// <item>for each axis, 2·Re c/(p + q), 2·Im c/(p + q), (q − p)/(p + q) and ½·log((p·q − |c|²)/(p + q)).</item>
/// </list>
/// </summary>
internal sealed class BeamFeatures(BeamTables tables, Kernels kernels)
{
    /// <summary>Keeps the logarithms above rounding noise: −40 dB of the mean power.</summary>
    public const float Floor = 1e-4f;

    private readonly FloatRows _features = AoaNetwork.CreateChannels(tables.Grid.Features, tables);

    /// <summary>The first of an axis's four rows.</summary>
    public static int FirstRowOf(int axis) => 2 + (4 * axis);

    /// <summary>Copies features out without their padding, shaped [feature, row, column].</summary>
    public static void Unpad(FloatRows features, BeamGrid grid, Span<float> destination)
    {
        for (int feature = 0; feature < features.Rows; feature++)
        {
            for (int row = 0; row < grid.Y.Cells; row++)
            {
                features[feature].Slice(row * grid.Stride, grid.X.Cells).CopyTo(destination);
                destination = destination[grid.X.Cells..];
            }
        }
    }

    /// <summary>Undoes <see cref="Unpad"/>.</summary>
    public static void Pad(ReadOnlySpan<float> source, BeamGrid grid, FloatRows features)
    {
        for (int feature = 0; feature < features.Rows; feature++)
        {
            for (int row = 0; row < grid.Y.Cells; row++)
            {
                source[..grid.X.Cells].CopyTo(features[feature][(row * grid.Stride)..]);
                source = source[grid.X.Cells..];
            }
        }
    }

    /// <summary>The features of beams that were computed with their ramps. They hold until the next call.</summary>
    public FloatRows Compute(CaptureCovariance capture, BeamCovariance beams)
    {
        float unit = (float)(capture.Elements / (capture.Trace * tables.MeanNorm));
        kernels.Features(beams.Forms, unit, capture.Elements, tables.IsCell, _features);
        return _features;
    }
}
