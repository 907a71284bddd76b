using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using MathNet.Numerics.Statistics;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>Estimates the noise's covariance and the DC offsets.</summary>
internal static class NoiseStep
{
    /// <summary>
    /// An element with less than this share of the median noise is switched off. It is given the median, or whitening
    /// would blow it up.
    /// </summary>
    private const double SilentShare = 1e-4;

    /// <summary>The eigenvalues are kept above this share of their median, since rounding and duplicated channels leave zeros.</summary>
    private const double LeastEigenvalueShare = 1e-3;

    private const double RaiseToMedian = 1;

    /// <summary>Sets Q to the covariance of the residuals, ⟨(y − B·z)·(y − B·z)ᴴ⟩.</summary>
    public static Improvement Covariance(AntennaArray array, TrafficSums sums)
    {
        Matrix<Complex> receiver = array.ResponseOrIdentity;
        Matrix<Complex> residuals = sums.Received
            - receiver.ConjugateTransposeAndMultiply(sums.CrossBlock(0))
            - sums.ResidualCross(receiver, block: 0).ConjugateTransposeAndMultiply(receiver);
        Matrix<Complex> covariance = Regularise(residuals, sums.Snapshots, LeastEigenvalueShare);
        var next = new ArrayCalibration(array.Calibration!) { NoiseCovariance = covariance };

        // Both shapes have a determinant of 1, so the trace of their ratio is N only if they are equal.
        Matrix<Complex> ratio = array.Signal.Noise.Precision(array.Elements) * next.Noise.Covariance(array.Elements, variance: 1);
        return new(next, sums.Snapshots * (ratio.Trace().Real - array.Elements));
    }

    /// <summary>Adds the residuals' mean to the offsets.</summary>
    public static Improvement Offsets(AntennaArray array, TrafficSums sums)
    {
        ArrayCalibration calibration = array.Calibration!;
        ComplexVector change = sums.ResidualMean / sums.Weight;
        double gain = change.ConjugateDotProduct(array.Signal.Noise.Precision(array.Elements) * sums.ResidualMean).Real;
        return new(new(calibration) { Offsets = [.. change.Select((value, n) => value + (calibration.Offsets?[n] ?? 0))] }, gain);
    }

    /// <summary>
    /// A start from traffic, before any user is sought. It suppresses only what is louder than the traffic's typical
    /// direction: to whiten the users' own directions would magnify the errors of an array that is not calibrated yet.
    /// </summary>
    public static ArrayCalibration StartFromTraffic(ArrayCalibration calibration, Capture[] captures) =>
        Measure(calibration, captures, RaiseToMedian);

    /// <summary>The noise and the offsets of captures that hold nothing else.</summary>
    public static ArrayCalibration FromNoiseAlone(ArrayCalibration calibration, Capture[] captures) =>
        Measure(calibration, captures, LeastEigenvalueShare);

    private static ArrayCalibration Measure(ArrayCalibration calibration, Capture[] captures, double leastEigenvalueShare)
    {
        int size = calibration.ElementResponses.Count;
        double snapshots = captures.Sum(capture => (double)capture.Snapshots);
        ComplexVector mean = captures.Select(capture => capture.ToMatrix().RowSums()).Aggregate((sum, next) => sum + next) / snapshots;
        var total = new PreciseRows(size, size);
        var centred = new PreciseRows(1, size);
        foreach (Capture capture in captures)
        {
            for (int m = 0; m < capture.Snapshots; m++)
            {
                for (int n = 0; n < size; n++)
                {
                    centred[0, n] = capture.Samples[(n * capture.Snapshots) + m].ToComplex() - mean[n];
                }

                total.AddOuterProduct(1, centred, 0);
            }
        }

        var covariance = Matrix<Complex>.Build.Dense(size, size, (i, j) => total[i, j]);
        return new(calibration) { Offsets = [.. mean], NoiseCovariance = Regularise(covariance, snapshots, leastEigenvalueShare) };
    }

    /// <summary>Makes a sum of outer products safe to whiten by, and scales it to a median eigenvalue of about 1.</summary>
    private static Matrix<Complex> Regularise(Matrix<Complex> sum, double snapshots, double leastEigenvalueShare)
    {
        double typical = sum.Diagonal().Select(power => power.Real).Where(power => power > 0).Median();
        if (!(typical > 0))
        {
            return Matrix<Complex>.Build.DenseIdentity(sum.RowCount);
        }

        Matrix<Complex> hermitian = (sum + sum.ConjugateTranspose()) / (2 * typical);
        bool[] isSilent = [.. hermitian.Diagonal().Select(power => power.Real < SilentShare)];
        hermitian.MapIndexedInplace((i, j, entry) => i == j && isSilent[i] ? 1 : entry, Zeros.Include);

        // Few snapshots spread the eigenvalues by about √(N/M), so each gets N/M of the typical one.
        Evd<Complex> eigen = hermitian.Evd(Symmetricity.Hermitian);
        double median = Math.Max(eigen.EigenValues.Select(value => value.Real).Median(), Rounding.NoiseFloor);
        double loading = sum.RowCount / snapshots;
        Matrix<Complex> scaled = eigen.EigenVectors.MapIndexed(
            (_, i, entry) => entry * (Math.Max(eigen.EigenValues[i].Real / median, leastEigenvalueShare) + loading), Zeros.Include);
        return scaled.ConjugateTransposeAndMultiply(eigen.EigenVectors);
    }
}
