namespace MimoVae.Tracking;

/// <summary>What one capture showed of a track's source.</summary>
public enum TrackStatus
{
    /// <summary>The capture showed the source by itself.</summary>
    Seen = 0,

    /// <summary>The source was too close to another to stand out. Their distance rests mostly on their rates.</summary>
    Merged = 1,

    /// <summary>The capture was skipped, or showed no sign of the source. The direction is a prediction.</summary>
    Coasting = 2,
}
