using System.Numerics;
using System.Text.Json.Nodes;
using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Tracking.Tests;

/// <summary>How the errors that an estimator or a calibration states enter a track's own.</summary>
public class StatedErrorTests
{
    private static readonly AntennaArray s_faulty =
        Scene.Line.WithCalibration(ArrayCalibration.Random(16, 1, Angle.FromDegrees(10), 3));

    [Test]
    public void A_calibrations_error_adds_once_to_that_of_a_mismatch([Values(Method.Following, Method.Peaks)] Method method)
    {
        Capture[] captures = new Scene(s_faulty, SnrDb: 20, Scene.Straight(10, 0)).Captures(100);
        var assumed = new Scene(Scene.Line.WithCalibration(WithDirectionError(variance: 2e-5)), SnrDb: 20);
        TrackedCapture last = assumed.Tracker(method).Follow(captures).Last();
        Angle single = assumed.Estimator(method).Estimate(captures[^1]).Users[0].AzimuthStandardError!.Value;
        Assert.That(last.Doubts.HasFlag(Doubts.ArrayMismatch));
        Assert.That(last.Tracks.Single().AzimuthStandardError!.Value / single, Is.InRange(0.95, 1.15));
    }

    [Test]
    public void A_crossing_does_not_inflate_the_error_of_a_mismatch()
    {
        Capture[] captures = new Scene(s_faulty, SnrDb: 20, Scene.Straight(-15, 0.2), Scene.Straight(15, -0.2)).Captures(110);
        Tracker tracker = new Scene(Scene.Line, SnrDb: 20).Tracker(Method.Following);
        TrackedCapture[] run = [.. captures.Select(tracker.Update)];
        Assert.That(run[^1].Doubts.HasFlag(Doubts.ArrayMismatch));
        Assert.That(LargestError(run[^1]) / LargestError(run[41]), Is.InRange(0.7, 1.5));

        static double LargestError(TrackedCapture tracked) => tracked.Tracks.Max(track => track.AzimuthStandardError!.Value.Degrees);
    }

    [Test]
    public void One_bad_stated_error_is_soon_forgotten(
        [Values(0, 90, 1e200, double.PositiveInfinity, double.NaN)] double badDegrees, [Values(0, 30)] int badCapture)
    {
        Tracker tracker = new Scene(Scene.Line, SnrDb: 0).Tracker(Method.Peaks);
        TrackedCapture[] run =
            [.. Enumerable.Range(0, 60).Select(capture => tracker.Update(Mismatched(capture == badCapture ? badDegrees : 0.1)))];
        Assert.That(run[^1].Tracks.Single().AzimuthStandardError!.Value.Degrees, Is.InRange(0.1, 0.15));
    }

    [Test]
    public void A_stated_error_of_zero_counts_as_none()
    {
        Assert.That(LastError(stated: 0), Is.EqualTo(LastError(stated: null)));

        static Angle? LastError(double? stated)
        {
            var random = new Random(1);
            Tracker tracker = new Scene(Scene.Line, SnrDb: 0).Tracker(Method.Peaks);
            TrackedCapture[] run = [.. Enumerable.Range(0, 30).Select(_ => tracker.Update(Mismatched(stated, 0.2 * random.NextDouble())))];
            return run[^1].Tracks.Single().AzimuthStandardError;
        }
    }

    private static ChannelEstimate Mismatched(double? errorDegrees, double degrees = 0)
    {
        var user = new UserEstimate(Direction.FromDegrees(degrees))
        {
            AzimuthStandardError = errorDegrees is { } error ? Angle.FromDegrees(error) : null,
        };
        return new ChannelEstimate([user]) { Doubts = Doubts.ArrayMismatch };
    }

    /// <summary>Only a file or a fit to references can give a calibration that error.</summary>
    private static ArrayCalibration WithDirectionError(double variance)
    {
        using var folder = new TemporaryFolder();
        string path = folder.File("calibration.json");

        // The offsets make it a file of the version that can hold the error.
        CalibrationFile.Write(path, new ArrayCalibration(Enumerable.Repeat(Complex.One, 16)) { Offsets = new Complex[16] });
        JsonNode json = JsonNode.Parse(File.ReadAllText(path));
        json["direction_error"] = new JsonArray(variance, 0, 0);
        File.WriteAllText(path, json.ToJsonString());
        return CalibrationFile.Read(path);
    }
}
