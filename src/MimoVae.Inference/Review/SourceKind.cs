namespace MimoVae.Inference;

/// <summary>What a modelled source is. Users are chosen in this order, and the later kinds only to make up the fewest users.</summary>
internal enum SourceKind
{
    /// <summary>A source in the sector.</summary>
    User,

    /// <summary>A constant signal from broadside, which is how equal DC offsets look.</summary>
    Offset,

    /// <summary>A source that is clearly outside the sector.</summary>
    Outside,

    /// <summary>The conjugate of a stronger source, made by an imbalance between I and Q.</summary>
    Image,
}
