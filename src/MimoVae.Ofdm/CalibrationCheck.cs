using MimoVae.Channels;

namespace MimoVae.Ofdm;

/// <summary>
/// Refuses the arrays and the parts of a calibration that OFDM cannot honour. Every part that shapes the array's response is used.
/// </summary>
internal static class CalibrationCheck
{
    private const string Advice =
        "Calibrate without --learn-noise and --noise, or take \"noise_covariance\" and \"offsets\" out of the calibration.";

    /// <exception cref="ArgumentException">The calibration has a noise covariance or DC offsets.</exception>
    public static void RequireUsable(AntennaArray array)
    {
        if (!array.PlaneWave.IsLinear)
        {
            throw new ArgumentException(
                $"OFDM takes a line or a plane whose elements all have the same z, and not this {array}. "
                + "Give x and y alone, and leave bearings out.");
        }

        if (array.Calibration?.NoiseCovariance is not null)
        {
            throw new ArgumentException(
                "The calibration has a noise covariance, but OFDM takes the noise to be white and alike on all "
                + $"elements. {Advice}");
        }

        // Dividing by the sent pilots leaves no constant that could be subtracted.
        if (array.Calibration?.Offsets is not null)
        {
            throw new ArgumentException(
                "The calibration has DC offsets, which OFDM cannot take off the pilots. They fall on the DC subcarrier "
                + $"alone, so leave that out of the pilots. {Advice}");
        }
    }
}
