namespace MimoVae.Channels;

/// <summary>A simulated user at one capture.</summary>
/// <param name="Identity">The number that it keeps for as long as it is there.</param>
/// <param name="Direction">Where it is.</param>
internal readonly record struct MovingUser(int Identity, Direction Direction);
