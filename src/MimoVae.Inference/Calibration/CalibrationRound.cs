using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>One round of EM: fits every capture under a calibration, then finds the calibration that best reconstructs them all.</summary>
internal sealed class CalibrationRound(AntennaArray geometry, UserCount users, Sector sector, CancellationToken cancellationToken)
{
    private readonly Lazy<Matrix<Complex>> _neighbours = new(geometry.Neighbours);

    public Outcome Run(ArrayCalibration calibration, Capture[] captures, bool learnCoupling)
    {
        AntennaArray array = geometry.WithCalibration(calibration);
        var plan = new EstimatorPlan(new BeamGrid(array, sector), users, GainPriors.Uninformed) { IsReviewed = false };
        Term[] terms = TrafficFit.Solve(plan, captures, Read, cancellationToken);

        // The sum is taken in order, so that the result does not depend on the threads.
        CalibrationStatistics[] withSignal = [.. terms.Select(term => term.Statistics).OfType<CalibrationStatistics>()];
        CalibrationStatistics total = withSignal.Aggregate(CalibrationStatistics.None(array.Elements), (sum, next) => sum.Plus(next));
        return new(total.Improve(calibration), terms.Sum(term => term.Loss), withSignal.Length, terms.Count(term => term.Fits));

        Term Read(Solution solution)
        {
            bool fits = Verdict.DoubtsAbout(solution, plan.Thresholds) == Doubts.None;
            CalibrationStatistics? statistics = Verdict.HasSignal(solution.Fit, plan.Thresholds)
                ? CalibrationStatistics.Of(solution.Fit, array, learnCoupling ? _neighbours.Value : null)
                : null;
            return new(solution.Optimum.ChargedLoss(), fits, statistics);
        }
    }

    /// <param name="Next">The improved calibration.</param>
    /// <param name="Loss">The captures' loss under the calibration that was given.</param>
    /// <param name="WithSignal">The number of captures with a user that stands out from the noise.</param>
    /// <param name="Fitting">The number of captures that the model explained.</param>
    internal sealed record Outcome(ArrayCalibration Next, double Loss, int WithSignal, int Fitting);

    /// <summary>One capture's part. It has no statistics if nothing in it stands out from the noise.</summary>
    private sealed record Term(double Loss, bool Fits, CalibrationStatistics? Statistics);
}
