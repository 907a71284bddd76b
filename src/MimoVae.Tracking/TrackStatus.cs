namespace MimoVae.Tracking;

/// <summary>What one capture showed of a track's user.</summary>
public enum TrackStatus
{
    /// <summary>The capture showed the user by itself.</summary>
    Seen = 0,

    /// <summary>The user was too close to another to stand out. Their distance rests mostly on their rates.</summary>
    Merged = 1,

    /// <summary>The capture was skipped, or showed no sign of the user. The direction is a prediction.</summary>
    Coasting = 2,
}
