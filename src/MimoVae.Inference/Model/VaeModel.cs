using System.Text.Json;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// A trained model: the array and sector that it serves, what it learned of the gains, and its networks' weights.
/// Immutable.
/// </summary>
public sealed class VaeModel
{
    private static readonly Container s_container =
        new("MODL", "model", version: 1) { KnownFeatures = ModelFeatures.Known };

    private readonly BeamGrid _grid;
    private readonly AoaWeights? _aoaNetwork;
    private readonly DenseWeights? _channelNetwork;

    internal VaeModel(
        AntennaArray array, Sector sector, UserCount users, GainPriors priors, Architecture architecture, TensorSet tensors,
        IReadOnlyList<TrainingEpoch> history, IReadOnlyList<string> warnings)
    {
        Guard.FewerUsersThanElements(users.Maximum, array);
        _grid = new BeamGrid(array, sector);
        Users = users;
        Priors = priors;
        Architecture = architecture;
        Tensors = tensors;
        History = [.. history];
        Warnings = [.. warnings];
        if (architecture.HasOffsetHead && !_grid.IsPlane)
        {
            throw new ArgumentException("An offset head needs a planar array.", nameof(architecture));
        }

        if (architecture.AoaPath == Architecture.Compact)
        {
            _aoaNetwork = new AoaWeights(tensors, _grid, architecture.HasOffsetHead);
        }

        if (architecture.ChannelPath == Architecture.Compact)
        {
            _channelNetwork = users.IsFixed
                ? ChannelNetwork.WeightsIn(tensors, users.Maximum)
                : throw new ArgumentException("The Compact channel path needs a fixed number of users.", nameof(users));
        }
    }

    /// <summary>The array, with its calibration if it has one.</summary>
    public AntennaArray Array => _grid.Array;

    /// <summary>Where the users can be.</summary>
    public Sector Sector => _grid.Sector;

    /// <summary>The number of users in a capture.</summary>
    public UserCount Users { get; }

    /// <summary>
    /// The gains' distribution for the most users, given or learned. Its scale is fitted to each capture. Where the
    /// users' powers varied too much for one distribution, it has independent users, and each one's power is fitted to
    /// each capture.
    /// </summary>
    public ChannelPrior Prior => Priors.For(Users.Maximum);

    /// <summary>The losses of each epoch of training.</summary>
    public IReadOnlyList<TrainingEpoch> History { get; }

    /// <summary>What training found doubtful or had to assume. Read these before you trust the model.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>
    /// Whether the model's networks need TorchSharp, so that <see cref="CreateEstimator"/> cannot run them.
    /// </summary>
    public bool RequiresTorch =>
        _aoaNetwork is null || Architecture.ChannelPath is not (Architecture.Compact or Architecture.ClosedForm);

    internal GainPriors Priors { get; }

    internal Architecture Architecture { get; }

    internal TensorSet Tensors { get; }

    /// <summary>Reads a model file.</summary>
    /// <exception cref="MimoVaeFormatException">
    /// The file is damaged, in need of a newer MimoVae, or not a model.
    /// </exception>
    public static VaeModel Load(string path)
    {
        using FileStream stream = File.OpenRead(path);
        return Load(stream, $"'{path}'");
    }

    /// <summary>Reads a model from a stream, such as an embedded resource, and leaves the stream open.</summary>
    /// <exception cref="MimoVaeFormatException">
    /// The bytes are damaged, in need of a newer MimoVae, or not a model.
    /// </exception>
    public static VaeModel Load(Stream stream) =>
        Load(stream ?? throw new ArgumentNullException(nameof(stream)), "data");

    /// <summary>Writes the model. An existing file is replaced only once the new one is complete.</summary>
    public void Save(string path) => AtomicFile.Write(path, Save);

    /// <summary>Writes the model to a stream, and leaves the stream open.</summary>
    public void Save(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        var description = ModelHeader.From(this);
        byte[] header = JsonSerializer.SerializeToUtf8Bytes(description, ModelHeaderJson.Default.ModelHeader);
        string[] features =
        [
            .. ModelFeatures.NeededBy(description.CalibrationParts),
            .. ModelFeatures.NeededBy(Array),
            .. ModelFeatures.NeededBy(Architecture),
        ];
        s_container.Write(stream, header, Tensors, features);
    }

    /// <summary>Makes an estimator that runs in managed code. Make one and share it between threads.</summary>
    /// <param name="refine">
    /// Whether to refine the networks' answer on each capture, which brings it to the Cramér–Rao bound.
    /// </param>
    /// <exception cref="NotSupportedException"><see cref="RequiresTorch"/> is true.</exception>
    public ElboEstimator CreateEstimator(bool refine = true)
    {
        if (RequiresTorch)
        {
            throw new NotSupportedException(
                $"This model ({this}) runs only through TorchSharp. "
                + "Use the estimator in MimoVae.Models, or train with the Compact preset.");
        }

        var pipeline = new Pipeline(CreatePlan(refine));
        return new ElboEstimator(pipeline);
    }

    /// <summary>The same networks on the same geometry with another calibration, or with none for null.</summary>
    public VaeModel WithCalibration(ArrayCalibration? calibration) =>
        new(Array.WithCalibration(calibration), Sector, Users, Priors, Architecture, Tensors, History, Warnings);

    /// <summary>The kinds of the two paths, and their size.</summary>
    public override string ToString()
    {
        long weights = Tensors.Values.Sum(tensor => (long)tensor.Values.Length);
        return $"{Architecture.AoaPath} AoA path, {Architecture.ChannelPath} channel path, {weights} weights";
    }

    internal EstimatorPlan CreatePlan(bool refine) => new(_grid, Users, Priors)
    {
        AoaNetwork = _aoaNetwork,
        ChannelNetwork = _channelNetwork,
        Refines = refine,
    };

    private static VaeModel Load(Stream stream, string source)
    {
        (byte[] header, TensorSet tensors) = s_container.Read(stream, source);
        try
        {
            ModelHeader description = JsonSerializer.Deserialize(header, ModelHeaderJson.Default.ModelHeader)
                ?? throw new JsonException("it is empty");
            return description.ToModel(tensors);
        }
        catch (Exception failure) when (failure is JsonException or ArgumentException or MathNet.Numerics.NonConvergenceException)
        {
            throw s_container.Damaged(source, $"its description is invalid ({failure.Message})", failure);
        }
    }
}
