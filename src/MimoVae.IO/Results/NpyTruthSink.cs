using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>
/// Writes truth as one array: angles or bearings shaped (capture, user), or direction cosines shaped (capture, user, 2), with
/// uz as a third for the whole sphere.
/// </summary>
internal sealed class NpyTruthSink(string path, ResultSchema schema) : ArraySink(path, schema)
{
    protected override void Finish() => NpzSink.WriteNpy(Stream, Schema.Space switch
    {
        SphereSpace => new("", [Captures, Users, 3], PerUser(ResultSchema.Ux, ResultSchema.Uy, ResultSchema.Uz)),
        { HasElevation: true } => new("", [Captures, Users, 2], PerUser(ResultSchema.Ux, ResultSchema.Uy)),
        _ => new("", [Captures, Users], PerUser(ResultSchema.Angle)),
    });
}
