using System.Numerics.Tensors;
using MimoVae.Channels;
using MimoVae.IO;
using MimoVae.Ofdm;

namespace MimoVae.Evaluation;

/// <summary>How to read a file of OFDM captures.</summary>
/// <param name="SpacingHz">The subcarrier spacing.</param>
internal sealed record OfdmFileOptions(double SpacingHz)
{
    public string? Variable { get; init; }

    public string? Layout { get; init; }

    /// <summary>
    /// The subcarriers that carry a pilot; null for all. If the file has one place for each of them, they are the
    /// numbers of its subcarriers, and may be negative.
    /// </summary>
    public IReadOnlyList<int>? Pilots { get; init; }

    public bool Conjugate { get; init; }

    public bool SkipInvalid { get; init; }
}

/// <summary>
/// The OFDM captures in a NumPy, MATLAB or HDF5 file. Each enumeration streams them from the disk anew.
/// </summary>
internal sealed class OfdmFile
{
    /// <summary>The floats that are read at once.</summary>
    private const int BlockFloats = 1 << 22;

    private readonly bool _skipsInvalid;

    public OfdmFile(string path, OfdmFileOptions options)
    {
        Source = ArrayCatalog.Open(path).Choose(
            options.Variable,
            array => array.Shape.Count > 1 && (array.IsComplex || array.Shape.Contains(2)),
            "OFDM pilots");
        _skipsInvalid = options.SkipInvalid;
        var layout = OfdmLayout.Of(Source, options.Layout);
        CheckLength(layout, OfdmAxis.Capture, 1, int.MaxValue);
        CheckLength(layout, OfdmAxis.Element, 2, Limits.Elements);
        CheckLength(layout, OfdmAxis.Subcarrier, OfdmGrid.FewestPilots, OfdmGrid.MostSubcarriers);
        CheckLength(layout, OfdmAxis.Symbol, 1, OfdmCapture.MostSymbols);
        (OfdmGrid grid, int[] subcarriers) = GridOf((int)layout.Length(OfdmAxis.Subcarrier), options);
        Shape = new OfdmFileShape(layout, grid, subcarriers, options.Conjugate);
        if ((long)Shape.Symbols * Shape.Elements * grid.Subcarriers > Limits.SamplesPerCapture)
        {
            throw FileError.In(
                path, $"a capture of {Source} has more than the limit of {Limits.SamplesPerCapture:N0} samples. Split it.");
        }
    }

    public NumericArray Source { get; }

    public OfdmFileShape Shape { get; }

    /// <summary>One item for every capture in the file, null for an invalid one that is skipped.</summary>
    /// <exception cref="MimoVaeFormatException">
    /// A capture is invalid and is not to be skipped, or the file is damaged.
    /// </exception>
    public IEnumerable<OfdmCapture?> Read()
    {
        var check = new PilotCheck(Shape.Grid);
        OfdmLayout stored = Source.IsColumnMajor ? Shape.Layout.Reversed() : Shape.Layout;
        int perBlock = Math.Clamp(BlockFloats / Shape.FloatsPerCapture, 1, Shape.Captures);
        float[] block = new float[perBlock * Shape.FloatsPerCapture];
        using BoxReader reader = Source.OpenReader();
        for (int first = 0; first < Shape.Captures; first += perBlock)
        {
            int count = Math.Min(perBlock, Shape.Captures - first);
            OfdmLayout blockLayout = stored.WithCaptures(count);
            long[] start = Array.ConvertAll(stored.Axes, axis => axis == OfdmAxis.Capture ? first : 0L);
            reader.Read(
                start,
                Array.ConvertAll(blockLayout.Shape, length => (int)length),
                block.AsSpan(0, count * Shape.FloatsPerCapture));
            TensorPrimitives.Subtract(block, (float)Source.Type.Zero, block);
            for (int index = 0; index < count; index++)
            {
                yield return Checked(Shape.Extract(block, blockLayout, index), first + index, check);
            }
        }
    }

    private static (OfdmGrid Grid, int[] Subcarriers) GridOf(int places, OfdmFileOptions options)
    {
        if (options.Pilots is { } listed && listed.Count == places && listed.Distinct().Count() == places)
        {
            int lowest = listed.Min();
            int[] subcarriers = [.. listed.Select(subcarrier => subcarrier - lowest)];
            return (new OfdmGrid(subcarriers.Max() + 1, options.SpacingHz).WithPilots(subcarriers), subcarriers);
        }

        var grid = new OfdmGrid(places, options.SpacingHz);
        return (options.Pilots is null ? grid : grid.WithPilots(options.Pilots), [.. Enumerable.Range(0, places)]);
    }

    private OfdmCapture? Checked(OfdmCapture capture, int index, PilotCheck check)
    {
        try
        {
            check.Inspect(capture.Samples);
            return capture;
        }
        catch (ArgumentException failure)
        {
            return _skipsInvalid
                ? null
                : throw FileError.In(
                    Source.Path,
                    $"capture {index} is invalid. {failure.Message} Or skip such captures (--skip-invalid).",
                    failure);
        }
    }

    private void CheckLength(OfdmLayout layout, OfdmAxis axis, int fewest, int most)
    {
        long length = layout.Length(axis);
        if (length < fewest || length > most)
        {
            string noun = axis.ToString().ToLowerInvariant();
            throw FileError.In(
                Source.Path,
                $"read as {layout}, {Source} has {length} {noun}(s), and not {fewest} to {most}. Check --layout.");
        }
    }
}
