using MimoVae.Inference;
using ScottPlot;

namespace MimoVae.Evaluation;

/// <summary>The picture of a model's training.</summary>
internal static class ModelFigure
{
    private const int MostMarkedEpochs = 100;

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
}
