using System.Numerics;
using MathNet.Numerics;

namespace MimoVae.Channels;

/// <summary>A low-pass filter that correlates white samples in time and keeps their power.</summary>
internal sealed class BandLimit
{
    /// <summary>The narrowest band, as a share of the sample rate. Its filter has 8,001 taps.</summary>
    public const double Narrowest = 0.001;

    private const int LobesOnEachSide = 4;

    private readonly double[] _taps;

    /// <summary>Makes a sinc under a Hann window, which passes a share of the sample rate round 0 Hz.</summary>
    public BandLimit(double share)
    {
        int reach = share < 1 ? (int)Math.Ceiling(LobesOnEachSide / share) : 0;
        double[] taps = [.. Enumerable.Range(-reach, (2 * reach) + 1).Select(Tap)];
        double norm = Math.Sqrt(taps.Sum(tap => tap * tap));
        _taps = Array.ConvertAll(taps, tap => tap / norm);

        double Tap(int lag) => Trig.Sinc(share * lag) * (1 + double.CosPi(lag / (reach + 1.0)));
    }

    /// <summary>Filters samples of CN(0, 1). Earlier samples are drawn to fill the filter, so it has no transient.</summary>
    public Complex[] Apply(Complex[] white, SeededRandom random)
    {
        if (_taps.Length == 1)
        {
            return white;
        }

        Complex[] input = [.. random.NextComplexNormals(_taps.Length - 1), .. white];
        var output = new Complex[white.Length];
        for (int m = 0; m < output.Length; m++)
        {
            Complex sum = Complex.Zero;
            for (int lag = 0; lag < _taps.Length; lag++)
            {
                sum += _taps[lag] * input[m + lag];
            }

            output[m] = sum;
        }

        return output;
    }
}
