using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>What self-calibration found.</summary>
public sealed class CalibrationResult
{
    internal CalibrationResult(ArrayCalibration calibration, IReadOnlyList<string> warnings)
    {
        Calibration = calibration;
        Warnings = warnings;
    }

    /// <summary>The array's faults, with the first element's phase at zero.</summary>
    public ArrayCalibration Calibration { get; }

    /// <summary>What had to be assumed, and what is doubtful.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
