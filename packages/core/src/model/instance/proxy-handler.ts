import { ValidationError } from '../../errors.js';
import { assignMember } from './assign.js';
import { noteAssigned } from './calls.js';
import { type InstanceData, InstanceState, REVEAL, reveal } from './state.js';
import { warnIfMisspelt } from './stray-property.js';

/** Checks what is assigned to an instance. Reads have no trap. */
export class InstanceProxyHandler extends InstanceState implements ProxyHandler<InstanceData> {
  set(target: InstanceData, key: string | symbol, value: unknown, receiver: unknown): boolean {
    if (key === REVEAL) reveal(this);
    else if (this.isMember(key)) this.assign(key, value);
    else {
      if (typeof key === 'string' && !(key in target)) warnIfMisspelt(this.meta, key);
      if ((typeof key === 'string' && this.notes?.annotations?.has(key)) || !Reflect.set(target, key, value, receiver))
        throw new TypeError(`${this.meta.name}.${String(key)} is read-only.`);
    }
    return true;
  }

  /** Class-field initialisers come this way. One with no value is only a type annotation. */
  defineProperty(target: InstanceData, key: string | symbol, descriptor: PropertyDescriptor): boolean {
    if (!('value' in descriptor) || !this.isMember(key)) return Reflect.defineProperty(target, key, descriptor);
    if (descriptor.value !== undefined) this.assign(key, descriptor.value);
    return true;
  }

  private isMember(key: string | symbol): key is string {
    const { meta } = this;
    return typeof key === 'string' && (meta.structure.byName.has(key) || meta.relations.find(key) !== undefined);
  }

  private assign(key: string, value: unknown): void {
    const fault = assignMember(this, key, value);
    if (fault) throw new ValidationError(this.meta.name, fault.under(key));
    if (this.calls) noteAssigned(this, key);
  }
}
