using System.Numerics;
using System.Text.Json.Serialization;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>A model file's JSON header. Its names are the file format; points and complex numbers are pairs in flat lists.</summary>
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
    bool SectorIsCone = false)
{
    public static ModelHeader From(VaeModel model) => new(
        [.. model.Array.Positions.SelectMany(position => new[] { position.X, position.Y })],
        model.Array.Calibration is { } calibration ? Flatten(calibration.ElementResponses) : null,
        Flatten([model.Array.Calibration?.Coupling ?? 0]),
        [model.Sector.MinimumAzimuth.Radians, model.Sector.MaximumAzimuth.Radians, model.Sector.MinimumElevation.Radians, model.Sector.MaximumElevation.Radians],
        model.Users.Minimum,
        model.Users.Maximum,
        [.. model.Priors.Priors.Select(prior => new Prior(Flatten(prior.Mean), Flatten(prior.Covariance.ToRowMajorArray())))],
        model.Priors.PowerSpread,
        model.Architecture.AoaPath,
        model.Architecture.ChannelPath,
        new(model.Architecture.Settings.OrderBy(pair => pair.Key, StringComparer.Ordinal)),
        [.. model.History.Select(epoch => new Epoch((int)epoch.Phase + 1, epoch.TrainingLoss, epoch.ValidationLoss))],
        [.. model.Warnings],
        model.Sector.IsCone);

    /// <exception cref="ArgumentException">A value is impossible.</exception>
    public VaeModel ToModel(TensorSet tensors)
    {
        Require(Coupling.Length == 2 && SectorRadians.Length == 4 && Priors.Length <= Limits.Users, "a list has the wrong length");
        Require(Priors.All(prior => prior is not null) && History.All(epoch => epoch is { Phase: 1 or 2 }) && Warnings.All(text => text is not null), "a list has an invalid entry");
        Require(PowerSpread is 0 or (> 1e-3 and < 1e3), "the power spread is out of range");
        AntennaArray array = AntennaArray.FromPositions(Pairs(Positions).Select(pair => new ElementPosition(pair.Real, pair.Imaginary)))
            .WithCalibration(ElementResponses is null ? null : new(Pairs(ElementResponses), Pairs(Coupling)[0]));
        Angle[] limits = Array.ConvertAll(SectorRadians, Angle.FromRadians);
        return new(
            array,
            SectorIsCone ? Sector.Cone(limits[1]) : Sector.FromAngles(limits[0], limits[1], limits[2], limits[3]),
            UserCount.Between(MinimumUsers, MaximumUsers),
            new(Array.ConvertAll(Priors, ToPrior), PowerSpread),
            new(AoaPath, ChannelPath, Settings),
            tensors,
            Array.ConvertAll(History, epoch => new TrainingEpoch((TrainingPhase)(epoch.Phase - 1), epoch.TrainingLoss, epoch.ValidationLoss)),
            Warnings);
    }

    private static ChannelPrior ToPrior(Prior prior)
    {
        Complex[] mean = Pairs(prior.Mean), covariance = Pairs(prior.Covariance);
        Require(covariance.Length == (long)mean.Length * mean.Length, "a prior's covariance has the wrong size");
        return new(ComplexVector.Build.Dense(mean), Matrix<Complex>.Build.DenseOfRowMajor(mean.Length, mean.Length, covariance));
    }

    private static double[] Flatten(IEnumerable<Complex> values) => [.. values.SelectMany(value => new[] { value.Real, value.Imaginary })];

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
