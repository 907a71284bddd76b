using System.Numerics;
using System.Text.Json.Serialization;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>
/// A model file's JSON header. Its names are the file format; points and complex numbers are pairs in flat lists.
/// </summary>
internal sealed record ModelHeader(
    double[] Positions,
    double[]? ElementResponses,
    double[] Coupling,
    double[] SectorRadians,
    int MinimumUsers,
    int MaximumUsers,
    ModelHeader.Prior[] Priors,
    double PowerSpread,
    string AoaPath,
    string ChannelPath,
    Dictionary<string, double> Settings,
    ModelHeader.Epoch[] History,
    string[] Warnings,
    bool SectorIsCone = false,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] CalibrationParts? CalibrationParts = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double[]? Heights = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] bool Bearings = false)
{
    /// <summary>A power spread other than 0 lies between these.</summary>
    private const double LeastPowerSpread = 1e-3;
    private const double MostPowerSpread = 1e3;

    public static ModelHeader From(VaeModel model)
    {
        ArrayCalibration? calibration = model.Array.Calibration;
        Sector sector = model.Sector;
        Angle[] limits =
            [sector.MinimumAzimuth, sector.MaximumAzimuth, sector.MinimumElevation, sector.MaximumElevation];
        return new ModelHeader(
            Positions: [.. model.Array.Positions.SelectMany(position => new[] { position.X, position.Y })],
            ElementResponses: calibration is null ? null : Flatten(calibration.ElementResponses),
            Coupling: Flatten([calibration?.Coupling ?? 0]),
            SectorRadians: Array.ConvertAll(limits, limit => limit.Radians),
            MinimumUsers: model.Users.Minimum,
            MaximumUsers: model.Users.Maximum,
            Priors: [.. model.Priors.Priors.Select(FromPrior)],
            PowerSpread: model.Priors.PowerSpread,
            AoaPath: model.Architecture.AoaPath,
            ChannelPath: model.Architecture.ChannelPath,
            Settings: model.Architecture.Settings.OrderBy(pair => pair.Key, StringComparer.Ordinal).ToDictionary(),
            History: [.. model.History.Select(FromEpoch)],
            Warnings: [.. model.Warnings],
            SectorIsCone: sector.IsCone,
            CalibrationParts: CalibrationParts.OfModel(model.Array),
            Heights: model.Array.HasDepth ? [.. model.Array.Positions.Select(position => position.Z)] : null,
            Bearings: model.Array.MeasuresBearings);
    }

    /// <exception cref="ArgumentException">A value is impossible.</exception>
    public VaeModel ToModel(TensorSet tensors)
    {
        bool lengthsFit = Coupling.Length == 2 && SectorRadians.Length == 4 && Priors.Length <= Limits.Users;
        bool entriesFit = Priors.All(prior => prior is not null)
            && History.All(epoch => epoch is { Phase: 1 or 2 })
            && Warnings.All(text => text is not null);
        Require(lengthsFit, "a list has the wrong length");
        Require(entriesFit, "a list has an invalid entry");
        Require(PowerSpread is 0 or (> LeastPowerSpread and < MostPowerSpread), "the power spread is out of range");
        return new VaeModel(
            ToArray(),
            ToSector(),
            UserCount.Between(MinimumUsers, MaximumUsers),
            new GainPriors(Array.ConvertAll(Priors, ToPrior), PowerSpread),
            new Architecture(AoaPath, ChannelPath, Settings),
            tensors,
            Array.ConvertAll(History, ToEpoch),
            Warnings);
    }

    private AntennaArray ToArray()
    {
        Require(Heights is null || 2 * Heights.Length == Positions.Length, "the heights do not match the positions");
        IEnumerable<ElementPosition> positions =
            Pairs(Positions).Select((pair, n) => new ElementPosition(pair.Real, pair.Imaginary, Heights?[n] ?? 0));
        ArrayCalibration? calibration =
            ElementResponses is null ? null : new(Pairs(ElementResponses), Pairs(Coupling)[0]);
        return AntennaArray.FromStoredPositions(positions, Bearings).WithCalibration(CalibrationParts?.AddTo(calibration) ?? calibration);
    }

    private Sector ToSector()
    {
        Angle[] limits = Array.ConvertAll(SectorRadians, Angle.FromRadians);
        if (Bearings)
        {
            return Sector.OfBearings(limits[0], limits[1]);
        }

        if (limits[0] == Sector.Sphere.MinimumAzimuth)
        {
            return Sector.Sphere;
        }

        return SectorIsCone ? Sector.Cone(limits[1]) : Sector.FromAngles(limits[0], limits[1], limits[2], limits[3]);
    }

    // The file counts the phases from 1.
    private static Epoch FromEpoch(TrainingEpoch epoch) =>
        new((int)epoch.Phase + 1, epoch.TrainingLoss, epoch.ValidationLoss);

    private static TrainingEpoch ToEpoch(Epoch epoch) =>
        new((TrainingPhase)(epoch.Phase - 1), epoch.TrainingLoss, epoch.ValidationLoss);

    private static Prior FromPrior(ChannelPrior prior) =>
        new(Flatten(prior.Mean), Flatten(prior.Covariance.ToRowMajorArray()));

    private static ChannelPrior ToPrior(Prior prior)
    {
        Complex[] mean = Pairs(prior.Mean);
        Complex[] covariance = Pairs(prior.Covariance);
        int users = mean.Length;
        Require(covariance.Length == (long)users * users, "a prior's covariance has the wrong size");
        return new(ComplexVector.Build.Dense(mean), Matrix<Complex>.Build.DenseOfRowMajor(users, users, covariance));
    }

    private static double[] Flatten(IEnumerable<Complex> values) =>
        [.. values.SelectMany(value => new[] { value.Real, value.Imaginary })];

    private static Complex[] Pairs(double[] values)
    {
        Require(values.Length % 2 == 0, "a list of pairs has an odd length");
        return [.. values.Chunk(2).Select(pair => new Complex(pair[0], pair[1]))];
    }

    private static void Require(bool condition, string cause)
    {
        if (!condition)
        {
            throw new ArgumentException(cause);
        }
    }

    internal sealed record Prior(double[] Mean, double[] Covariance);

    internal sealed record Epoch(int Phase, double TrainingLoss, double ValidationLoss);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(ModelHeader))]
internal sealed partial class ModelHeaderJson : JsonSerializerContext;
