using System.Text.Json;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>What training learned of a site's OFDM channels, for one array and one grid. Immutable.</summary>
public sealed class OfdmModel
{
    internal const string EstimatorName = "network";

    /// <summary>The kind of file, in the container's prefix.</summary>
    internal const string Tag = "OFDM";

    private static readonly Container s_container = new(Tag, "OFDM model", version: 1) { KnownFeatures = ModelFeatures.Known };

    private readonly NetworkWeights _weights;

    internal OfdmModel(
        MapGrid grid, TensorSet tensors, IEnumerable<TrainingEpoch> history, IEnumerable<string> warnings)
    {
        MapGrid = grid;
        Tensors = tensors;
        History = [.. history];
        Warnings = [.. warnings];
        _weights = new NetworkWeights(tensors, grid);
    }

    /// <summary>The array, with its calibration if it has one.</summary>
    public AntennaArray Array => MapGrid.Array;

    /// <summary>The subcarriers and pilots.</summary>
    public OfdmGrid Grid => MapGrid.Comb.Grid;

    /// <summary>The losses after each tenth of training.</summary>
    public IReadOnlyList<TrainingEpoch> History { get; }

    /// <summary>What training found doubtful. Read these before you trust the model.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal MapGrid MapGrid { get; }

    internal TensorSet Tensors { get; }

    /// <summary>Reads a model file.</summary>
    /// <exception cref="MimoVaeFormatException">
    /// The file is damaged, from a newer format, or not an OFDM model.
    /// </exception>
    public static OfdmModel Load(string path)
    {
        using FileStream stream = File.OpenRead(path);
        return Load(stream, $"'{path}'");
    }

    /// <summary>Reads a model from a stream, and leaves the stream open.</summary>
    /// <exception cref="MimoVaeFormatException">
    /// The bytes are damaged, from a newer format, or not an OFDM model.
    /// </exception>
    public static OfdmModel Load(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return Load(stream, "data");
    }

    /// <summary>Writes the model. An existing file is replaced only once the new one is complete.</summary>
    public void Save(string path) => AtomicFile.Write(path, Save);

    /// <summary>Writes the model to a stream, and leaves the stream open.</summary>
    public void Save(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        var description = OfdmHeader.From(this);
        byte[] header = JsonSerializer.SerializeToUtf8Bytes(description, OfdmHeaderJson.Default.OfdmHeader);
        s_container.Write(stream, header, Tensors, ModelFeatures.NeededBy(description.CalibrationParts));
    }

    /// <summary>
    /// Makes an estimator that runs the network in managed code. Make one and share it between threads.
    /// </summary>
    public OfdmEstimator CreateEstimator() => CreateEstimator(Kernels.BestWidth);

    /// <summary>The network's size, the array and the grid.</summary>
    public override string ToString()
    {
        int weights = Tensors.Where(pair => pair.Key != NetworkWeights.SiteTensor)
            .Sum(pair => pair.Value.Values.Length);
        return $"OFDM network of {weights} weights for a {Array} on {Grid}";
    }

    /// <param name="width">The vectors' width in bits.</param>
    internal OfdmEstimator CreateEstimator(int width) =>
        new(EstimatorName, MapGrid, transform => new NetworkDenoiser(_weights, transform), width);

    private static OfdmModel Load(Stream stream, string source)
    {
        (byte[] json, TensorSet tensors) = s_container.Read(stream, source);
        try
        {
            OfdmHeader header = JsonSerializer.Deserialize(json, OfdmHeaderJson.Default.OfdmHeader)
                ?? throw new JsonException("it is empty");
            return header.ToModel(tensors);
        }
        catch (Exception failure) when (failure is JsonException or ArgumentException)
        {
            throw s_container.Damaged(source, $"its description is invalid ({failure.Message})", failure);
        }
    }
}
