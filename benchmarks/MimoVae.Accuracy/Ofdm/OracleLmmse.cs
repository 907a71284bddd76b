using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using MimoVae.Ofdm;

namespace MimoVae.Accuracy;

/// <summary>
/// The textbook LMMSE with every advantage: the covariances across elements and across all subcarriers of clean
/// channels, and the true noise variance. It shares no code with the library's.
/// </summary>
internal sealed class OracleLmmse
{
    private readonly OfdmGrid _grid;
    private readonly Evd<Complex> _acrossElements;
    private readonly Evd<Complex> _acrossPilots;

    /// <summary>The covariance between the pilots' eigenvectors and all subcarriers, [pilots, subcarriers].</summary>
    private readonly Matrix<Complex> _toSubcarriers;

    /// <param name="channels">Clean channels with unit power.</param>
    public OracleLmmse(IReadOnlyList<OfdmCapture> channels)
    {
        // Threads cost more than they gain on matrices this small.
        Control.UseSingleThread();
        _grid = channels[0].Grid;
        int elements = channels[0].Elements;
        Matrix<Complex> ofElements = Matrix<Complex>.Build.Dense(elements, elements);
        Matrix<Complex> ofSubcarriers = Matrix<Complex>.Build.Dense(_grid.Subcarriers, _grid.Subcarriers);
        foreach (OfdmCapture channel in channels)
        {
            Matrix<Complex> h = Matrix<Complex>.Build.Dense(
                elements, _grid.Subcarriers, (n, f) => channel[n, f].ToComplex());
            ofElements += h.ConjugateTransposeAndMultiply(h) / (_grid.Subcarriers * channels.Count);
            ofSubcarriers += h.ConjugateTransposeThisAndMultiply(h) / (elements * channels.Count);
        }

        Matrix<Complex> pilotRows = Matrix<Complex>.Build.DenseOfRowVectors(_grid.Pilots.Select(ofSubcarriers.Row));
        _acrossElements = ofElements.Evd(Symmetricity.Hermitian);
        _acrossPilots = Matrix<Complex>.Build.DenseOfColumnVectors(_grid.Pilots.Select(pilotRows.Column))
            .Evd(Symmetricity.Hermitian);
        _toSubcarriers = _acrossPilots.EigenVectors.ConjugateTransposeThisAndMultiply(pilotRows);
    }

    public OfdmCapture Estimate(OfdmCapture capture, double noiseVariance)
    {
        Matrix<Complex> pilots = Matrix<Complex>.Build.Dense(
            capture.Elements, _grid.Pilots.Count, (n, p) => capture[n, _grid.Pilots[p]].ToComplex());
        Matrix<Complex> coefficients =
            _acrossElements.EigenVectors.ConjugateTransposeThisAndMultiply(pilots) * _acrossPilots.EigenVectors;
        coefficients.MapIndexedInplace((n, p, value) =>
        {
            double ofElement = _acrossElements.EigenValues[n].Real;
            return value * ofElement / ((ofElement * _acrossPilots.EigenValues[p].Real) + noiseVariance);
        });
        Matrix<Complex> channel = _acrossElements.EigenVectors * coefficients * _toSubcarriers;
        return new OfdmCapture(
            _grid, capture.Elements, Array.ConvertAll(channel.ToRowMajorArray(), value => (Complex32)value));
    }
}
