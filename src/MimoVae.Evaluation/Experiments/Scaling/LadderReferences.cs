using MathNet.Numerics;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.Subspace;
using MimoVae.Training;

namespace MimoVae.Evaluation;

/// <summary>The answers that need no training, between which the networks of a rung are read.</summary>
internal static class LadderReferences
{
    public const string PriorMean = "prior mean";
    public const string ClosedForm = "closed form, ML angles";

    public static ComparisonRow[] Score(Trial trial)
    {
        Scene scene = trial.Scene;
        IChannelEstimator music = ClassicalEstimator.For(scene.Array).WithUsers(scene.Users).WithSector(scene.Sector).Music();
        var likelihood = new MaximumLikelihoodEstimator(scene.Array, scene.Users, scene.Sector, scene.Prior);
        return
        [
            .. trial.ScoreAnswers(PriorMean, _ => IgnoringTheCapture(scene)),
            .. trial.ScorePseudoLabels("pseudo-labels, separate peaks", PseudoLabelMethod.CoherentPeaks),
            .. trial.ScorePseudoLabels("pseudo-labels, cancellation", PseudoLabelMethod.SuccessiveCancellation),
            .. trial.Score(("MUSIC", music), (ClosedForm, likelihood)),
            .. trial.ScoreAnswers("closed form, true angles", truth => AtTrueDirections(scene, truth)),
        ];
    }

    /// <summary>On average, K sorted uniform angles cut the sector into K + 1 equal parts. Every gain is μ.</summary>
    private static ChannelEstimate IgnoringTheCapture(Scene scene)
    {
        var users = new UserEstimate[scene.Users];
        for (int k = 0; k < users.Length; k++)
        {
            double degrees = double.Lerp(-scene.LimitDegrees, scene.LimitDegrees, (k + 1.0) / (users.Length + 1));
            Complex32[] gains = [.. Enumerable.Repeat((Complex32)scene.Prior.Mean[k], scene.Snapshots)];
            users[k] = new UserEstimate(Direction.FromDegrees(degrees), gains);
        }

        return new ChannelEstimate(users);
    }

    private static ChannelEstimate AtTrueDirections(Scene scene, SimulatedCapture truth) =>
        ChannelGains.Posterior(scene.Array, truth.Directions, truth.Capture, scene.Prior, truth.NoiseVariance)
            .ToChannelEstimate();
}
