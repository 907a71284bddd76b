namespace MimoVae.Channels;

/// <summary>What a tracker expects of one source in the next capture.</summary>
/// <param name="Direction">Where it should be.</param>
/// <param name="Variance">The variance of that direction along its least certain axis, in radians squared.</param>
/// <param name="Power">The mean square of its gain so far, in the captures' units squared.</param>
internal readonly record struct ExpectedSource(Direction Direction, double Variance, double Power);
