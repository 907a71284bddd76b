using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>
/// Streams estimates into a .csv, .json, .jsonl, .npz or .mat file, the same in every locale. Every capture appears in it, with
/// its status and doubts, even if it has no users. The file appears, or replaces an older one, only on <see cref="Commit"/>.
/// </summary>
public sealed class ResultWriter : IDisposable
{
    private readonly ResultSink _sink;

    /// <summary>Starts a file.</summary>
    /// <param name="path">The file to write. Its extension chooses the format.</param>
    /// <param name="array">The array. A planar one adds elevation and direction cosines.</param>
    public ResultWriter(string path, AntennaArray array)
        : this(path, ResultSchema.For(array, isTruth: false))
    {
    }

    internal ResultWriter(string path, ResultSchema schema) => _sink = ResultSink.Create(path, schema);

    /// <summary>Writes all estimates to a file; null stands for a capture that was skipped.</summary>
    public static void WriteAll(string path, AntennaArray array, IEnumerable<ChannelEstimate?> estimates)
    {
        ArgumentNullException.ThrowIfNull(estimates);
        using var writer = new ResultWriter(path, array);
        foreach (ChannelEstimate? estimate in estimates)
        {
            writer.Write(estimate);
        }

        writer.Commit();
    }

    /// <summary>Appends the next capture's estimate; null stands for a capture that was skipped.</summary>
    public void Write(ChannelEstimate? estimate) => _sink.Write(estimate);

    /// <summary>Finishes the file.</summary>
    public void Commit() => _sink.Commit();

    /// <summary>Discards the file unless it was committed.</summary>
    public void Dispose() => _sink.Dispose();
}
