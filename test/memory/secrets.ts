import { awsError } from './expressions.ts';

const notFound = () => awsError('ResourceNotFoundException', 'There is no such secret or version.');

/** Secrets Manager. It maps each secret's name to its versions, the latest last. */
export class Secrets extends Map {
  constructor(timeline) {
    super();
    this.timeline = timeline;
  }

  GetSecretValue({ SecretId, VersionId, VersionStage }) {
    const versions = this.get(SecretId) ?? [];
    const found = VersionId
      ? versions.find((version) => version.VersionId === VersionId)
      : versions.at(VersionStage === 'AWSPREVIOUS' ? -2 : -1);
    if (!found) throw notFound();
    return found;
  }

  PutSecretValue({ SecretId, SecretString, ClientRequestToken: VersionId }) {
    const versions = this.get(SecretId);
    if (!versions) throw notFound();
    if (!versions.some((version) => version.VersionId === VersionId))
      versions.push({ VersionId, SecretString, CreatedDate: this.timeline.now });
    return {};
  }

  CreateSecret({ Name, ...version }) {
    const [first] = this.get(Name) ?? [];
    if (first && first.VersionId !== version.ClientRequestToken)
      throw awsError('ResourceExistsException', 'It exists.');
    if (!first) this.set(Name, []);
    return this.PutSecretValue({ SecretId: Name, ...version });
  }

  DeleteSecret({ SecretId }) {
    this.delete(SecretId);
    return {};
  }
}
