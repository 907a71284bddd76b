using System.Text.Json;
using System.Text.Json.Serialization;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Training;

/// <summary>
/// A run between two steps. The prepared captures are not in it: they follow from the captures and the settings.
/// </summary>
/// <param name="Identity">The run that it belongs to.</param>
/// <param name="State">The place in the schedule, which is also the random state.</param>
/// <param name="OptimizerSteps">The steps that each path's optimiser has taken.</param>
/// <param name="Tensors">The weights and the optimisers' moments.</param>
/// <param name="Best">The best weights of the ELBO phase, once it has begun.</param>
internal sealed record Checkpoint(
    RunIdentity Identity, ScheduleState State, long[] OptimizerSteps, TensorSet Tensors, TensorSet? Best)
{
    private const string BestPrefix = "best.";

    private static readonly Container s_container = new("CKPT", "checkpoint", version: 1) { KnownFeatures = [] };

    public bool HasOffsetHead => Tensors.ContainsKey("aoa.offsets.head.weight");

    public static Checkpoint Load(string path)
    {
        using FileStream stream = File.OpenRead(path);
        return Load(stream, $"'{path}'");
    }

    public static Checkpoint Load(Stream stream, string source)
    {
        (byte[] json, TensorSet all) = s_container.Read(stream, source);
        Header? header;
        try
        {
            header = JsonSerializer.Deserialize(json, CheckpointJson.Default.Header);
        }
        catch (JsonException failure)
        {
            throw s_container.Damaged(source, $"its description is invalid ({failure.Message})", failure);
        }

        if (header is not { OptimizerSteps: [>= 0, >= 0] } || !IsPossible(header.Schedule))
        {
            throw s_container.Damaged(source, "its place in the schedule is impossible");
        }

        TensorSet current = [];
        TensorSet best = [];
        foreach ((string name, (int[] Shape, float[] Values) tensor) in all)
        {
            if (name.StartsWith(BestPrefix, StringComparison.Ordinal))
            {
                best[name[BestPrefix.Length..]] = tensor;
            }
            else
            {
                current[name] = tensor;
            }
        }

        var identity = new RunIdentity(header.Run);
        bool hasBest = header.Schedule.Phase == TrainingPhase.Elbo;
        return new Checkpoint(identity, header.Schedule, header.OptimizerSteps, current, hasBest ? best : null);
    }

    public void Save(string path)
    {
        var all = new TensorSet();
        foreach ((string name, (int[] Shape, float[] Values) tensor) in Tensors)
        {
            all[name] = tensor;
        }

        foreach ((string name, (int[] Shape, float[] Values) tensor) in Best ?? [])
        {
            all[BestPrefix + name] = tensor;
        }

        var header = new Header(Identity.Values, State, OptimizerSteps);
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(header, CheckpointJson.Default.Header);
        AtomicFile.Write(path, stream => s_container.Write(stream, json, all));
    }

    private static bool IsPossible(ScheduleState state) =>
        state is { Epoch: >= 0, Step: >= 0, StalledEpoch: null or > 0 }
        && Enum.IsDefined(state.Phase)
        && state.Epoch <= state.History.Count
        && state.History.All(epoch => epoch is not null && Enum.IsDefined(epoch.Phase));

    /// <summary>The file's JSON header. Its names are the file format.</summary>
    internal sealed record Header(Dictionary<string, string> Run, ScheduleState Schedule, long[] OptimizerSteps);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Checkpoint.Header))]
internal sealed partial class CheckpointJson : JsonSerializerContext;
