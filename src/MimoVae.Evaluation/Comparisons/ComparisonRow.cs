namespace MimoVae.Evaluation;

/// <summary>One method's result at one SNR.</summary>
/// <param name="Method">The method's name.</param>
/// <param name="SnrDb">The SNR.</param>
/// <param name="Score">Its errors.</param>
/// <param name="BoundDegrees">The root of the mean known-prior Cramér–Rao bound of the same captures.</param>
/// <param name="MicrosecondsPerCapture">The mean wall-clock time of an estimate.</param>
public sealed record ComparisonRow(
    string Method, double SnrDb, Score Score, double BoundDegrees, Measurement MicrosecondsPerCapture);
