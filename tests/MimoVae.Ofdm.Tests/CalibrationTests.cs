using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Ofdm.Tests;

/// <summary>Each part of a calibration is either used and stored, or refused.</summary>
public sealed class CalibrationTests
{
    private const int Elements = 32;

    private static readonly ArrayCalibration s_none = ArrayCalibration.None(Elements);
    private static readonly string[] s_usedParts = ["coupling matrix", "position errors", "warp", "pattern"];
    private static readonly PropagationPath s_ray = new(Direction.FromCosines(0.6), 300e-9, new Complex(0.6, 0.8));

    [TestCaseSource(nameof(s_usedParts))]
    public void A_path_is_found_through_a_part_that_would_spoil_it(string part)
    {
        AntennaArray array = LineWith(part);
        OfdmCapture capture = Receive(array, s_ray);

        IReadOnlyList<PropagationPath> knowing = OfdmEstimator.Nomp(array, Scenes.Grid).FindPaths(capture);
        IReadOnlyList<PropagationPath> ignoring = OfdmEstimator.Nomp(Scenes.Line, Scenes.Grid).FindPaths(capture);

        Assert.That(IsOnly(s_ray, knowing), Is.True, string.Join(", ", knowing));
        Assert.That(IsOnly(s_ray, ignoring), Is.False);
    }

    [TestCaseSource(nameof(s_usedParts))]
    public void A_model_file_keeps_a_part(string part)
    {
        AntennaArray array = LineWith(part);
        var model = new OfdmModel(new MapGrid(array, new PilotComb(Scenes.Grid)), Scenes.Model.Tensors, [], []);
        OfdmCapture capture = Receive(array, s_ray);
        using var stream = new MemoryStream();

        model.Save(stream);
        stream.Position = 0;
        var loaded = OfdmModel.Load(stream);

        OfdmCapture ChannelOf(OfdmModel one) => one.CreateEstimator().Estimate(capture).Channel;
        Assert.That(
            CalibrationParts.Numbers(loaded.Array.Calibration!), Is.EqualTo(CalibrationParts.Numbers(array.Calibration!)));
        Assert.That(Scenes.Error(ChannelOf(loaded), ChannelOf(model)), Is.Zero);
        Assert.That(Scenes.Error(ChannelOf(loaded), ChannelOf(Scenes.Model)), Is.Positive);
    }

    [TestCase("noise covariance")]
    [TestCase("DC offsets")]
    public void A_part_that_cannot_be_used_is_refused(string part)
    {
        AntennaArray array = LineWith(part);
        SimulatedOfdmCapture truth = Scenes.Standard.Simulate(1).Single();

        Assert.That(() => OfdmSimulator.For(array, Scenes.Grid), Throws.ArgumentException.With.Message.Contains(part));
        Assert.That(() => OfdmEstimator.Nomp(array, Scenes.Grid), Throws.ArgumentException.With.Message.Contains(part));
        Assert.That(() => GenieBound.ExpectedError(array, truth), Throws.ArgumentException.With.Message.Contains(part));
    }

    [TestCaseSource(nameof(s_usedParts))]
    public void The_response_does_not_jump_at_the_horizon(string part)
    {
        AntennaArray array = LineWith(part);

        var inside = BeamTable.Response(array, new Coordinates(1 - 1e-7, 0));
        var outside = BeamTable.Response(array, new Coordinates(1 + 1e-7, 0));

        Assert.That((inside - outside).L2Norm(), Is.LessThan(1e-3));
    }

    private static OfdmCapture Receive(AntennaArray array, PropagationPath ray) =>
        OfdmSimulator.For(array, Scenes.Grid).WithRays([ray]).WithSnrDb(30).Simulate(1).Single().Capture;

    private static bool IsOnly(PropagationPath ray, IReadOnlyList<PropagationPath> found) =>
        found is [var path]
        && path.Direction.AngleTo(ray.Direction).Degrees < 0.02
        && (path.Gain - ray.Gain).Magnitude < 0.02;

    private static AntennaArray LineWith(string part)
    {
        var random = new SeededRandom(3);
        Matrix<Complex> Draw(int rows, int columns, double deviation) =>
            Matrix<Complex>.Build.Dense(rows, columns, (_, _) => deviation * random.NextComplexNormal());
        SmoothField Bump(Matrix<Complex> weights) => new([new Coordinates(0.5, 0)], width: 0.4, weights);

        return Scenes.Line.WithCalibration(part switch
        {
            "coupling matrix" => new ArrayCalibration(s_none) { CouplingMatrix = Draw(Elements, Elements, 0.08) },
            "position errors" => new ArrayCalibration(s_none)
            {
                PositionErrors = [.. Enumerable.Range(0, Elements).Select(_ => new ElementPosition(0.1 * random.NextNormal(), 0))],
            },
            "warp" => new ArrayCalibration(s_none) { Warp = Bump(Matrix<Complex>.Build.Dense(1, 1, 0.03)) },
            "pattern" => new ArrayCalibration(s_none) { Pattern = Bump(Draw(1, Elements, 0.4)) },
            "noise covariance" => new ArrayCalibration(s_none)
            {
                NoiseCovariance = Matrix<Complex>.Build.DenseDiagonal(Elements, Elements, element => 1 + element),
            },
            _ => new ArrayCalibration(s_none) { Offsets = [.. Enumerable.Repeat(Complex.One, Elements)] },
        });
    }
}
