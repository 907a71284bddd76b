using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json.Serialization;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Ofdm;

/// <summary>
/// An OFDM model file's JSON header. Its names are the file format; points and complex numbers are pairs in flat lists.
/// </summary>
internal sealed record OfdmHeader(
    double[] Positions,
    double[]? ElementResponses,
    double[] Coupling,
    int Subcarriers,
    double SubcarrierSpacingHz,
    int[] Pilots,
    double[] PilotResponses,
    OfdmHeader.Epoch[] History,
    string[] Warnings,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] CalibrationParts? CalibrationParts = null)
{
    /// <summary>The receiver's response on a pilot lies between these.</summary>
    private const double WeakestResponse = 1e-3;
    private const double StrongestResponse = 1e3;

    public static OfdmHeader From(OfdmModel model) => new(
        Positions: Flatten(model.Array.Positions.Select(position => new Complex(position.X, position.Y))),
        ElementResponses: model.Array.Calibration is { } calibration ? Flatten(calibration.ElementResponses) : null,
        Coupling: Flatten([model.Array.Calibration?.Coupling ?? 0]),
        Subcarriers: model.Grid.Subcarriers,
        SubcarrierSpacingHz: model.Grid.SpacingHz,
        Pilots: [.. model.Grid.Pilots],
        PilotResponses: Flatten(model.MapGrid.Comb.Response),
        History: [.. model.History.Select(epoch => new Epoch(epoch.TrainingLoss, epoch.ValidationLoss))],
        Warnings: [.. model.Warnings],
        CalibrationParts: CalibrationParts.OfModel(model.Array));

    /// <exception cref="ArgumentException">A value is impossible.</exception>
    public OfdmModel ToModel(TensorSet tensors)
    {
        OfdmGrid grid = new OfdmGrid(Subcarriers, SubcarrierSpacingHz).WithPilots(Pilots);
        Complex[] responses = Pairs(PilotResponses);
        bool listsFit = Coupling.Length == 2
            && responses.Length == grid.Pilots.Count
            && responses.All(response => response.Magnitude is >= WeakestResponse and <= StrongestResponse)
            && History.All(epoch => epoch is not null)
            && Warnings.All(warning => warning is not null);
        if (!listsFit)
        {
            throw new ArgumentException("a list has the wrong length or an invalid entry");
        }

        ArrayCalibration? calibration = ElementResponses is null
            ? null
            : new(Pairs(ElementResponses), Pairs(Coupling)[0]);
        AntennaArray array = AntennaArray
            .FromStoredPositions(Pairs(Positions).Select(pair => new ElementPosition(pair.Real, pair.Imaginary)))
            .WithCalibration(CalibrationParts?.AddTo(calibration) ?? calibration);
        IEnumerable<TrainingEpoch> history = History.Select(
            epoch => new TrainingEpoch(TrainingPhase.Risk, epoch.TrainingLoss, epoch.ValidationLoss));
        return new OfdmModel(new MapGrid(array, new PilotComb(grid, responses)), tensors, history, Warnings);
    }

    private static double[] Flatten(IEnumerable<Complex> values) =>
        MemoryMarshal.Cast<Complex, double>(values.ToArray()).ToArray();

    private static Complex[] Pairs(double[] values) => values.Length % 2 == 0
        ? MemoryMarshal.Cast<double, Complex>(values).ToArray()
        : throw new ArgumentException("a list of pairs has an odd length");

    internal sealed record Epoch(double TrainingLoss, double ValidationLoss);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(OfdmHeader))]
internal sealed partial class OfdmHeaderJson : JsonSerializerContext;
