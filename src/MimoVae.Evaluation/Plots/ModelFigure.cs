using System.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;
using ScottPlot;

namespace MimoVae.Evaluation;

/// <summary>Pictures of what a model holds.</summary>
internal static class ModelFigure
{
    private const int MostMarkedEpochs = 100;
    private const double LowestGainDb = -60;

    public static Figure Training(IReadOnlyList<TrainingEpoch> history)
    {
        float size = history.Count > MostMarkedEpochs ? 0 : 6;
        SeriesStyle training = SeriesStyle.Nth(0) with { MarkerSize = size };
        SeriesStyle heldOut = SeriesStyle.Nth(1) with { MarkerSize = size };
        IEnumerable<Action<Plot>> panels = history.Index().GroupBy(epoch => epoch.Item.Phase).Select(Panel);
        LegendItem[] legend = [training.Legend("training captures"), heldOut.Legend("held-out captures")];
        return new Figure([panels], width: 1000, rowHeight: 420, legend);

        Action<Plot> Panel(IGrouping<TrainingPhase, (int Index, TrainingEpoch Item)> phase) => plot =>
        {
            training.Draw(plot, phase.Select(epoch => (epoch.Index + 1.0, epoch.Item.TrainingLoss)));
            heldOut.Draw(plot, phase.Select(epoch => (epoch.Index + 1.0, epoch.Item.ValidationLoss)));
            plot.UseWholeNumbersX();
            bool elbo = phase.Key == TrainingPhase.Elbo;
            plot.Label(
                elbo ? "ELBO phase" : "Initialization phase",
                "Epoch (number)",
                elbo ? "Weighted negative ELBO (no unit)" : "Initialization loss (no unit)");
        };
    }

    public static Figure Calibration(ArrayCalibration calibration)
    {
        Complex coupling = calibration.Coupling;
        string title = coupling == 0
            ? "Calibration"
            : FormattableString.Invariant($"Calibration, with a coupling of {Decibels(coupling):0.0} dB at {Degrees(coupling):0}°");
        Action<Plot> gains =
            Panel(title, "Gain (dB)", series: 0, response => Math.Max(LowestGainDb, Decibels(response)));
        Action<Plot> phases = Panel("", "Phase (°)", series: 1, Degrees);
        return new Figure([[gains], [phases]], width: 1000, rowHeight: 300);

        static double Decibels(Complex value) => 20 * Math.Log10(value.Magnitude);

        static double Degrees(Complex value) => double.RadiansToDegrees(value.Phase);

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
