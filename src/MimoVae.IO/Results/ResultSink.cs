using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Writes estimates one by one in the format that the file's extension names.</summary>
internal abstract class ResultSink(string path) : IDisposable
{
    private readonly AtomicFile _file = new(path);

    protected Stream Stream => _file.Stream;

    protected long Captures { get; private set; }

    public static ResultSink Create(string path, ResultSchema schema) => Path.GetExtension(path)?.ToLowerInvariant() switch
    {
        _ when ResultLines.For(path, schema, isStream: false) is { } lines => new LineSink(path, lines),
        ".json" => new JsonSink(path, schema),
        ".npz" => new NpzSink(path, schema),
        ".mat" => new MatSink(path, schema),
        ".npy" when schema.IsTruth => new NpyTruthSink(path, schema),
        _ => throw new ArgumentException(
            "The extension chooses the format, so the name must end in "
            + $".csv, .json, {(schema.IsTruth ? ".npy, " : "")}.npz or .mat, or in .jsonl for JSON lines; got '{path}'.",
            nameof(path)),
    };

    public void Write(ChannelEstimate? estimate)
    {
        Guard.InRange(estimate?.Users.Count ?? 0, 0, Limits.Users, "The number of users", nameof(estimate));
        Append(estimate);
        Captures++;
    }

    public void Commit()
    {
        Finish();
        _file.Commit();
    }

    public virtual void Dispose() => _file.Dispose();

    protected abstract void Append(ChannelEstimate? estimate);

    protected abstract void Finish();
}
