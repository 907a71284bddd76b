using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>One round of EM: fits every capture under a calibration, then finds the calibration that best reconstructs them all.</summary>
internal sealed class CalibrationRound(AntennaArray geometry, UserCount users, Sector sector, CancellationToken cancellationToken)
{
    private readonly Lazy<Matrix<Complex>> _neighbours = new(geometry.Neighbours);

    /// <summary>Fixes the common phase, which no data can reveal, by setting the first element's to zero.</summary>
    public static ArrayCalibration Normalise(ComplexVector responses, Complex coupling) => new(responses * Complex.FromPolarCoordinates(1, -responses[0].Phase), coupling);

    public Outcome Run(ArrayCalibration calibration, Capture[] captures, bool learnCoupling)
    {
        AntennaArray array = geometry.WithCalibration(calibration);
        var responses = ComplexVector.Build.DenseOfEnumerable(calibration.ElementResponses);
        var pipeline = new Pipeline(new(new(array, sector), users, GainPriors.Uninformed));
        var terms = new Term[captures.Length];
        ChannelEstimatorExtensions.ForEachIndex(captures.Length, null, index => terms[index] = pipeline.With(captures[index], workspace =>
        {
            pipeline.Start(workspace);
            FitStatus status = workspace.Fit(refine: true);
            var term = new Term(array.Elements) { Loss = workspace.Hypothesis.Loss, Fits = status == FitStatus.Fits, HasSignal = pipeline.HasSignal(workspace) };
            if (term.HasSignal)
            {
                Measure(term, workspace, array.IdealSteering(pipeline.Directions(workspace)), responses, calibration.Coupling, learnCoupling);
            }

            return term;
        }), cancellationToken);

        // Summed in order, so that the result does not depend on the threads.
        var next = ComplexVector.Build.Dense(array.Elements, n => terms.Sum(term => term.Power[n]) is > 0 and var power
            ? terms.Aggregate(Complex.Zero, (sum, term) => sum + term.Match[n]) / power
            : responses[n]);
        double curvature = terms.Sum(term => term.CouplingCurvature);
        Complex coupling = calibration.Coupling + (curvature > 0 ? terms.Aggregate(Complex.Zero, (sum, term) => sum + term.CouplingSlope) / curvature : 0);
        coupling /= Math.Max(1, coupling.Magnitude / 0.9);
        return new(Normalise(next, coupling), terms.Sum(term => term.Loss), terms.Count(term => term.HasSignal), terms.Count(term => term.Fits));
    }

    /// <summary>The capture's reconstruction error, (M/σ²)·E‖y − diag(g)·B·h‖², is quadratic in each response g and in the coupling.</summary>
    private void Measure(Term term, Workspace workspace, Matrix<Complex> ideal, ComplexVector responses, Complex coupling, bool learnCoupling)
    {
        Posterior posterior = workspace.Posterior;
        int count = ideal.ColumnCount;
        double weight = workspace.Moments.Snapshots / posterior.NoiseVariance;
        var filter = Matrix<Complex>.Build.Dense(count, count, (i, j) => posterior.Filter[i, j]);
        var power = Matrix<Complex>.Build.Dense(count, count, (i, j) => posterior.GainPower[i, j] + (posterior.NoiseVariance * posterior.Filter[i, j]));
        Matrix<Complex> cross = workspace.SteeredCovariance() * filter;
        Matrix<Complex>? leaked = learnCoupling ? _neighbours.Value * ideal : null;
        Matrix<Complex> coupled = leaked is null ? ideal : ideal + (coupling * leaked), spread = coupled * power;
        for (int n = 0; n < ideal.RowCount; n++)
        {
            for (int k = 0; k < count; k++)
            {
                term.Match[n] += weight * cross[n, k] * Complex.Conjugate(coupled[n, k]);
                term.Power[n] += weight * SmallMatrix.RealDot(spread[n, k], coupled[n, k]);
            }
        }

        if (leaked is not null)
        {
            // Most of a change in coupling only rescales each user's gain, so the curvature leaves out what the gains absorb.
            Matrix<Complex> slope = Weigh(leaked), steering = Weigh(coupled), absorbed = steering.ConjugateTransposeThisAndMultiply(slope);
            term.CouplingSlope = weight * slope.ConjugateTransposeThisAndMultiply(cross - Weigh(spread)).Trace();
            term.CouplingCurvature = weight * ((slope.ConjugateTransposeThisAndMultiply(slope) - absorbed.ConjugateTransposeThisAndMultiply(filter * absorbed)) * power).Trace().Real;
        }

        Matrix<Complex> Weigh(Matrix<Complex> matrix) => matrix.MapIndexed((n, _, value) => responses[n] * value, Zeros.Include);
    }

    /// <param name="Next">The improved calibration.</param>
    /// <param name="Loss">The captures' loss under the calibration that was given.</param>
    /// <param name="WithSignal">The number of captures with a user that stands out from the noise.</param>
    /// <param name="Fitting">The number of captures that the model explained.</param>
    internal sealed record Outcome(ArrayCalibration Next, double Loss, int WithSignal, int Fitting);

    private sealed class Term(int elements)
    {
        public double Loss { get; init; }
        public bool Fits { get; init; }
        public bool HasSignal { get; init; }
        public Complex[] Match { get; } = new Complex[elements];
        public double[] Power { get; } = new double[elements];
        public Complex CouplingSlope { get; set; }
        public double CouplingCurvature { get; set; }
    }
}
