using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>
/// Streams each capture's true directions into a .csv, .json, .npy, .npz or .mat file.
/// The file appears, or replaces an older one, only on <see cref="Commit"/>.
/// </summary>
/// <param name="path">The file to write. Its extension chooses the format.</param>
/// <param name="array">The array. A planar one adds elevation and direction cosines.</param>
public sealed class TruthWriter(string path, AntennaArray array) : IDisposable
{
    private readonly ResultSink _sink = ResultSink.Create(path, ResultSchema.For(array, isTruth: true));

    /// <summary>Appends the next capture's directions.</summary>
    public void Write(IEnumerable<Direction> directions)
    {
        ArgumentNullException.ThrowIfNull(directions);
        _sink.Write(new([.. directions.Select(direction => new UserEstimate(direction))]));
    }

    /// <summary>Finishes the file.</summary>
    public void Commit() => _sink.Commit();

    /// <summary>Discards the file unless it was committed.</summary>
    public void Dispose() => _sink.Dispose();
}
