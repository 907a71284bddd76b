using MathNet.Numerics.Statistics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;
using MimoVae.Subspace;
using MimoVae.Training;

namespace MimoVae.Accuracy;

/// <summary>A six-element line of a real 60 GHz array. The truth file is read only to score.</summary>
internal static class LineRecordingTable
{
    public static void Print(ModelStore models)
    {
        var array = AntennaArray.UniformLinear(6, 0.58);
        var sector = Sector.FromDegrees(-55, 55);
        Capture[] captures = [.. CaptureFile.Open(Recordings.PathOf("mmwave60/line6.npy"))];
        VaeModel model = models.Get("line6", () => VaeTrainer.For(array).WithUsers(1).WithSector(sector).Train(captures));
        var truth = TruthFile.Read(Recordings.PathOf("mmwave60/line6_truth_deg.npy"), captures.Length);
        Markdown.Header("estimator | median° | 90th percentile°");
        Row("networks alone", model.CreateEstimator(refine: false));
        Row("refined", model.CreateEstimator());
        Row("MUSIC", ClassicalEstimator.For(array).WithUsers(1).WithSector(sector).Music());

        void Row(string name, IChannelEstimator estimator)
        {
            double[] errors = [.. estimator.EstimateAll(captures).Select((estimate, i) => estimate.Users is [var user] ? user.Direction.AngleTo(truth.Directions[i][0]).Degrees : 180)];
            Markdown.Row($"{name} | {errors.Median():F3} | {errors.Percentile(90):F3}");
        }
    }
}
