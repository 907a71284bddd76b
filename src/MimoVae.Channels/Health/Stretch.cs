using MathNet.Numerics;

namespace MimoVae.Channels;

/// <summary>A run of snapshots that are analysed together: a part of one long capture, or several short ones in a row.</summary>
/// <param name="Rows">Each element's samples.</param>
/// <param name="IsInTimeOrder">Whether most snapshots follow their neighbours in time, as those of one capture do.</param>
internal sealed record Stretch(Complex32[][] Rows, bool IsInTimeOrder);
