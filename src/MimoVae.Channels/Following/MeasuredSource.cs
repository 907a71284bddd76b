namespace MimoVae.Channels;

/// <summary>One user's part of a <see cref="JointMeasurement"/>.</summary>
/// <param name="Expected">Its index in the forecast.</param>
/// <param name="Power">The mean square of its gain, in the capture's units squared.</param>
/// <param name="StandsOut">Whether the capture needs it. If not, a neighbour could explain its signal.</param>
internal readonly record struct MeasuredSource(int Expected, double Power, bool StandsOut);
