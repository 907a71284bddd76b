using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>The second half of a round of EM: the calibration that best reconstructs the fitted captures.</summary>
/// <param name="Calibration">The improved calibration.</param>
/// <param name="Gain">About how many nats it gains on all the captures together.</param>
internal readonly record struct Improvement(ArrayCalibration Calibration, double Gain)
{
    /// <summary>Improves some parts, one after another. The others stay as they are.</summary>
    public static Improvement Of(CalibrationRound.Outcome outcome, Parts parts)
    {
        AntennaArray array = outcome.Array;
        var result = new Improvement(array.Calibration!, Gain: 0);
        Improve(Parts.Noise, present => NoiseStep.Covariance(present, outcome.Sums));
        Improve(Parts.Offsets, present => NoiseStep.Offsets(present, outcome.Sums));
        if (parts.HasFlag(Parts.FreeCoupling))
        {
            Improve(Parts.FreeCoupling, present => CouplingStep.Free(present, outcome.Sums));
        }
        else
        {
            Improve(Parts.Gains, present => GainStep.Run(present, outcome.Sums));
            Improve(Parts.EvenCoupling, present => CouplingStep.Even(present, outcome.Sums));
        }

        Improve(Parts.Positions, present => PositionStep.Run(present, outcome.Sums));
        return result;

        void Improve(Parts part, Func<AntennaArray, Improvement> step)
        {
            if (parts.HasFlag(part))
            {
                Improvement next = step(array.WithCalibration(result.Calibration));
                result = next with { Gain = result.Gain + next.Gain };
            }
        }
    }
}
