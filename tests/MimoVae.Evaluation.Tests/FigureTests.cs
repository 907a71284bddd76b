using System.Xml.Linq;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Subspace;
using SkiaSharp;

namespace MimoVae.Evaluation.Tests;

public class FigureTests
{
    private const string Title = "<b>&\"x\"</b>\u0001";

    private static readonly AntennaArray Line = AntennaArray.UniformLinear(16), Square = AntennaArray.Rectangular(6, 6);

    [TestCase("spectrum", "Level (dB)")]
    [TestCase("spectrum-alone", "Angle from broadside (°)")]
    [TestCase("angles", "Capture (number)")]
    [TestCase("angles-planar", "Elevation (°)")]
    [TestCase("angles-empty", "Capture (number)")]
    [TestCase("sky", "Azimuth (°)")]
    [TestCase("sky-spectrum", "Level (dB)")]
    [TestCase("training", "ELBO phase")]
    [TestCase("calibration", "Phase (°)")]
    [TestCase("landscape", "Error of the path angle (°)")]
    [TestCase("comparison", "Cramér–Rao bound")]
    [SetCulture("de-DE")]
    public void A_figure_is_a_labelled_svg_and_a_drawn_png(string kind, string label)
    {
        using var folder = new TemporaryFolder();
        Figure figure = Make(kind);
        figure.Save(folder.File("figure.svg"));
        figure.Save(folder.File("figure.PNG"));
        string[] texts = Texts(folder.File("figure.svg"));
        Assert.That(texts, Does.Contain(label).And.None.Match(@"\d,\d\d?\b"));
        using SKBitmap bitmap = SKBitmap.Decode(folder.File("figure.PNG"));
        Assert.That(bitmap.Pixels.Count(pixel => pixel != SKColors.White), Is.GreaterThan(3000));
    }

    [Test]
    public void A_title_stays_text()
    {
        using var folder = new TemporaryFolder();
        Figures.AnglesOverTime([], Title).Save(folder.File("figure.svg"));
        Assert.That(Texts(folder.File("figure.svg")), Does.Contain("<b>&\"x\"</b>"));
    }

    [Test]
    public void A_long_recording_is_thinned_evenly()
    {
        List<Sighting> kept = Sighting.From(Enumerable.Repeat(new ChannelEstimate([new(Direction.Boresight)]), 100_000));
        Assert.That(kept.Select(sighting => sighting.Capture), Is.EqualTo(Enumerable.Range(0, 12_500).Select(i => 8L * i)));
    }

    [Test]
    public void Another_format_is_refused() => Assert.That(() => Make("calibration").Save("figure.jpg"), Throws.ArgumentException.With.Message.Contains(".png or .svg"));

    internal static Figure Make(string kind) => kind switch
    {
        "spectrum" => Figures.Spectrum(Spectrum(Line), Estimates(Line, 1).Single()),
        "spectrum-alone" => Figures.Spectrum(Spectrum(Line)),
        "angles" => Figures.AnglesOverTime(Estimates(Line, 60)),
        "angles-planar" => Figures.AnglesOverTime(Estimates(Square, 20)),
        "angles-empty" => Figures.AnglesOverTime([]),
        "sky" => Figures.SkyMap(Estimates(Square, 20)),
        "sky-spectrum" => Figures.Spectrum(Spectrum(Square), Estimates(Square, 1).Single()),
        "training" => ModelFigure.Training([.. Enumerable.Range(1, 12).Select(i => new TrainingEpoch(i < 5 ? TrainingPhase.Initialization : TrainingPhase.Elbo, 1.0 / i, 1.1 / i))]),
        "calibration" => Figures.Calibration(new(ArrayCalibration.Random(16, 1, Angle.FromDegrees(20), 1).ElementResponses, 0.1)),
        "landscape" => Figures.Landscape(LossLandscape.OverAngleAndPathAngle(Line, CaptureSimulator.For(Line).Simulate(1).Single(), step: Angle.FromDegrees(1))),
        _ => EstimatorComparison.On(CaptureSimulator.For(Line)).WithCaptures(30)
            .Add("MUSIC", ClassicalEstimator.For(Line).WithUsers(3).Music()).Add("ML", new MaximumLikelihoodEstimator(Line, 3)).Run().Plot(Enum.GetValues<Metric>()),
    };

    private static SpatialSpectrum Spectrum(AntennaArray array) =>
        ClassicalEstimator.For(array).WithUsers(3).Music().Spectrum(CaptureSimulator.For(array).Simulate(1).Single().Capture);

    private static IReadOnlyList<ChannelEstimate> Estimates(AntennaArray array, int count) =>
        new MaximumLikelihoodEstimator(array, 3).EstimateAll([.. CaptureSimulator.For(array).Simulate(count).Select(truth => truth.Capture)], threads: 1);

    private static string[] Texts(string path) => [.. XDocument.Load(path).Descendants().Where(node => node.Name.LocalName == "text").Select(node => node.Value.Trim())];
}
