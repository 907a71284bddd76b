using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Reduces a capture to its <see cref="Moments"/> at given directions. Inverting AᴴA multiplies the rounding in AᴴRA by its
/// condition number, which drowns the noise for close sources at high SNR. So every product has a precise form too.
/// </summary>
internal sealed class Projector
{
    private readonly Kernels _kernels;
    private readonly FastResponse _response;
    private readonly bool _withMean;
    private readonly SlopeMoments _slopes;
    private readonly PreciseRows _mean;
    private readonly PreciseRows _vectors;
    private readonly PreciseRows _steered;

    /// <summary>zᴴa for each vector of the covariance's factor and each source.</summary>
    private readonly SmallMatrix _overlaps;

    /// <param name="response">The whitened response.</param>
    /// <param name="mostSources">The most sources of any projection.</param>
    /// <param name="withMean">Whether to project the mean snapshot too.</param>
    /// <param name="kernels">The thread's kernels.</param>
    /// <param name="polynomials">The same response as polynomials, if they have been fitted.</param>
    public Projector(ArrayResponse response, int mostSources, bool withMean, Kernels kernels, ResponsePolynomials? polynomials = null)
    {
        _kernels = kernels;
        FastResponse direct = FastResponse.For(response, kernels, mostSources);
        _response = polynomials is null ? direct : new FastPolynomials(polynomials, direct, kernels);
        _withMean = withMean;
        _slopes = new(response.Space.Axes, mostSources);
        _mean = new(1, response.Elements);
        _vectors = new((1 + response.Space.Axes) * mostSources, response.Elements);
        _steered = new(mostSources, response.Elements);
        _overlaps = new(CovarianceBuffers.Block, mostSources);
    }

    /// <summary>Writes the steering vectors and their Gram matrix alone.</summary>
    public void Steer(CaptureCovariance capture, ReadOnlySpan<Coordinates> sources, bool precise, Moments result)
    {
        result.Reset(capture, sources.Length, precise);
        _response.Steer(sources, result.Vectors);
        capture.Weights.Apply(result.Steering);
        WriteGram(result);
    }

    /// <summary>Writes all that the loss needs.</summary>
    public void Project(CaptureCovariance capture, ReadOnlySpan<Coordinates> sources, bool precise, Moments result)
    {
        result.Reset(capture, sources.Length, precise);
        _response.Evaluate(sources, result.Vectors);
        capture.Weights.Apply(result.Vectors);
        WriteGram(result);
        MultiplyByCovariance(capture, result.Steering, result.Steered);
        if (precise)
        {
            PreciseRows steering = _vectors.Widen(result.Steering);
            PreciseRows.InnerProducts(steering, SteerPrecisely(capture, steering), result.Power);
            PreciseRows.InnerProducts(steering, _mean.Widen(capture.Mean), result.Mean);
            return;
        }

        _kernels.InnerProducts(result.Steering, result.Steered, result.Power);
        if (_withMean)
        {
            _kernels.InnerProducts(result.Steering, capture.Mean, result.Mean);
        }
    }

    /// <summary>The products with the derivatives, in the moments' precision. They hold until the next call.</summary>
    public SlopeMoments ProjectSlopes(CaptureCovariance capture, Moments moments)
    {
        if (moments.IsPrecise)
        {
            PreciseRows vectors = _vectors.Widen(moments.Vectors);
            PreciseRows steering = vectors.Take(moments.Sources);
            PreciseRows slopes = vectors.Slice(moments.Sources, moments.Layout.Count);
            PreciseRows.InnerProducts(slopes, steering, _slopes.Gram);
            PreciseRows.InnerProducts(slopes, SteerPrecisely(capture, steering), _slopes.Power);
            PreciseRows.InnerProducts(slopes, slopes, _slopes.Square);
            PreciseRows.InnerProducts(slopes, _mean.Widen(capture.Mean), _slopes.Mean);
            return _slopes;
        }

        _kernels.InnerProducts(moments.Slopes, moments.Steering, _slopes.Gram);
        _kernels.InnerProducts(moments.Slopes, moments.Steered, _slopes.Power);
        _kernels.InnerProducts(moments.Slopes, moments.Slopes, _slopes.Square);
        if (_withMean)
        {
            _kernels.InnerProducts(moments.Slopes, capture.Mean, _slopes.Mean);
        }

        return _slopes;
    }

    private void WriteGram(Moments moments)
    {
        if (moments.IsPrecise)
        {
            PreciseRows steering = _vectors.Widen(moments.Steering);
            PreciseRows.InnerProducts(steering, steering, moments.Gram);
        }
        else
        {
            _kernels.InnerProducts(moments.Steering, moments.Steering, moments.Gram);
        }
    }

    /// <summary>R·A.</summary>
    private void MultiplyByCovariance(CaptureCovariance capture, in ComplexRows steering, in ComplexRows result)
    {
        if (capture.Factor.Rows == 0)
        {
            _kernels.MultiplyByConjugate(steering, capture.Matrix, result);
            return;
        }

        _kernels.InnerProducts(capture.Factor, steering, _overlaps);
        _kernels.Combine(capture.Factor, _overlaps, result);
    }

    /// <summary>The same in double precision.</summary>
    private PreciseRows SteerPrecisely(CaptureCovariance capture, in PreciseRows steering)
    {
        for (int k = 0; k < steering.Rows; k++)
        {
            _steered.SetHermitianProduct(k, capture.PreciseMatrix, steering, k);
        }

        return _steered.Take(steering.Rows);
    }
}
