using System.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;
using ScottPlot;

namespace MimoVae.Evaluation;

/// <summary>Pictures of what a model holds.</summary>
internal static class ModelFigure
{
    public static Figure Training(IReadOnlyList<TrainingEpoch> history)
    {
        float size = history.Count > 100 ? 0 : 6;
        SeriesStyle training = SeriesStyle.Nth(0) with { MarkerSize = size }, heldOut = SeriesStyle.Nth(1) with { MarkerSize = size };
        return new([history.Index().GroupBy(epoch => epoch.Item.Phase).Select(Panel)], 1000, 420, [training.Legend("training captures"), heldOut.Legend("held-out captures")]);

        Action<Plot> Panel(IGrouping<TrainingPhase, (int Index, TrainingEpoch Item)> phase) => plot =>
        {
            training.Draw(plot, phase.Select(epoch => (epoch.Index + 1.0, epoch.Item.TrainingLoss)));
            heldOut.Draw(plot, phase.Select(epoch => (epoch.Index + 1.0, epoch.Item.ValidationLoss)));
            plot.UseWholeNumbersX();
            bool elbo = phase.Key == TrainingPhase.Elbo;
            plot.Label(elbo ? "ELBO phase" : "Initialization phase", "Epoch (number)", elbo ? "Weighted negative ELBO (no unit)" : "Initialization loss (no unit)");
        };
    }

    public static Figure Calibration(ArrayCalibration calibration)
    {
        Complex coupling = calibration.Coupling;
        string title = coupling == 0
            ? "Calibration"
            : FormattableString.Invariant($"Calibration, with a coupling of {20 * Math.Log10(coupling.Magnitude):0.0} dB at {double.RadiansToDegrees(coupling.Phase):0}°");
        return new([[Panel(title, "Gain (dB)", 0, response => Math.Max(-60, 20 * Math.Log10(response.Magnitude)))], [Panel("", "Phase (°)", 1, response => double.RadiansToDegrees(response.Phase))]], 1000, 300);

        Action<Plot> Panel(string heading, string label, int series, Func<Complex, double> read) => plot =>
        {
            SeriesStyle style = SeriesStyle.Nth(series) with { Marker = MarkerShape.FilledCircle, LineWidth = 0 };
            (double, double)[] points = [.. calibration.ElementResponses.Select((response, n) => ((double)n, read(response)))];
            plot.Add.HorizontalLine(0, 1, Colors.Gray);
            Array.ForEach(points, point => style.DrawBar(plot, (point.Item1, 0), point));
            style.Draw(plot, points);
            plot.UseWholeNumbersX();
            plot.Label(heading, "Element (number)", label);
        };
    }
}
